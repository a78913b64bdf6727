/* A closed-form verdict being written out as a worked example, in the user's letters, names and
 * numbers. The strings live in the verdict's pool, which remembers a failure. */
#ifndef LV_ANALYSIS_TEXTBOOK_LESSON_H
#define LV_ANALYSIS_TEXTBOOK_LESSON_H

#include "analysis/textbook/competitors.h"
#include "analysis/textbook/predation.h"
#include "analysis/verdict/verdict.h"

typedef struct {
    lv_verdict *verdict;
    lv_system *system;
    const char *const *names;
    const char *const *letters; /* by lv_term */
    const double *start;        /* or NULL */
    int digits;
    lv_text working;
} lv_lesson;

const char *lv_lesson_format(lv_lesson *self, const char *format, ...) LV_PRINTF(2, 3);

/* From now on, shows enough digits to tell a from b, unless they are tied. */
void lv_lesson_distinguish(lv_lesson *self, double a, double b);

const char *lv_lesson_number(lv_lesson *self, double value);
const char *lv_lesson_point(lv_lesson *self, const double x[2]);

/* "<", "=" or ">". */
const char *lv_lesson_relation(double a, double b);

/* A term's letters, bracketed unless they are one name. */
const char *lv_lesson_factor(lv_lesson *self, lv_term term);

/* "alpha12*K2/K1 = 0.5*80/100 = 0.4", or just "K = 8". */
const char *lv_lesson_evaluate(lv_lesson *self, const char *formula, double value);

/* An attractor through the state x, which may be NULL if all the species are present. */
lv_attractor lv_lesson_attractor(lv_lesson *self, lv_attractor_kind kind, const double *x);

/* Adds a stable equilibrium to the verdict. */
void lv_lesson_add_equilibrium(lv_lesson *self, const double *x);

/* For a start that has every species: "From (1, 2), <what>.", and the attractor that it reaches. */
void lv_lesson_give_fate(lv_lesson *self, size_t reached, const char *what);

/* The lessons. Each gives the verdict its reason, working and attractors and, for a start that has
 * every species, `reached` and `fate`. */
void lv_lesson_on_logistic(lv_lesson *self, double r, double K);
void lv_lesson_on_competitors(lv_lesson *self, const lv_competitors *pair);
LV_MUST bool lv_lesson_on_predation(lv_lesson *self, const lv_predation *form, lv_error *err);

#endif
