#include "output/sentences/lesson.h"

#include "base/number.h"
#include "expr/formula.h"
#include "model/rounding.h"

#include <stdarg.h>
#include <string.h>

enum {
    DIGITS = 6,
    MOST_DIGITS = 17,
};

lv_lesson lv_lesson_make(const lv_verdict *verdict, const lv_model *model, lv_pool *pool)
{
    return (lv_lesson){verdict, verdict->closed_form, model, model->species, model->form.letters,
                       DIGITS,  .working.pool = pool};
}

const char *lv_lesson_format(lv_lesson *self, const char *format, ...)
{
    lv_text text = {.pool = self->working.pool};
    va_list args;
    va_start(args, format);
    lv_text_add_list(&text, format, args);
    va_end(args);
    return lv_text_string(&text);
}

void lv_lesson_distinguish(lv_lesson *self, double a, double b)
{
    while (self->digits < MOST_DIGITS && lv_compare(a, b) != 0 &&
           strcmp(lv_number_text(a, self->digits).text, lv_number_text(b, self->digits).text) ==
               0) {
        self->digits++;
    }
}

const char *lv_lesson_number(lv_lesson *self, double value)
{
    return lv_lesson_format(self, "%s", lv_number_text(value, self->digits).text);
}

const char *lv_lesson_point(lv_lesson *self, const double x[2])
{
    return lv_lesson_format(self, "(%s, %s)", lv_lesson_number(self, x[0]),
                            lv_lesson_number(self, x[1]));
}

const char *lv_lesson_relation(double a, double b)
{
    static const char *const relations[] = {"<", "=", ">"};
    return relations[1 + lv_compare(a, b)];
}

static bool is_one_name(const char *formula)
{
    return formula[lv_formula_name_length(formula)] == '\0';
}

const char *lv_lesson_factor(lv_lesson *self, lv_term term)
{
    const char *letters = self->letters[term];
    return is_one_name(letters) ? letters : lv_lesson_format(self, "(%s)", letters);
}

/* A parameter's value, or any other name as it is. */
static const char *substitute(lv_lesson *self, const char *name)
{
    lv_target target;
    lv_error unknown;
    if (!lv_target_find(&target, self->model, name, &unknown)) {
        return name;
    }
    const double value = self->form->parameters[target.first];
    return lv_lesson_format(self, value < 0 ? "(%s)" : "%s", lv_lesson_number(self, value));
}

const char *lv_lesson_evaluate(lv_lesson *self, const char *formula, double value)
{
    lv_text text = {.pool = self->working.pool};
    lv_text_add(&text, "%s = ", formula);
    for (const char *next = formula; *next != '\0' && !is_one_name(formula);) {
        const size_t length = lv_formula_name_length(next);
        if (length == 0) {
            lv_text_add(&text, "%c", *next++);
        } else {
            lv_text_add(&text, "%s",
                        substitute(self, lv_lesson_format(self, "%.*s", (int)length, next)));
            next += length;
        }
    }
    lv_text_add(&text, "%s%s", is_one_name(formula) ? "" : " = ", lv_lesson_number(self, value));
    return lv_text_string(&text);
}

void lv_lesson_give_fate(lv_lesson *self, const char *what)
{
    if (self->form->start != NULL) {

        self->fate =
            lv_lesson_format(self, "From %s, %s.", lv_lesson_point(self, self->form->start), what);
    }
}

void lv_lesson_on_logistic(lv_lesson *self)
{
    const double r = self->form->terms[LV_TERM_R1], K = self->form->terms[LV_TERM_K1];
    const char *name = self->names[0];
    const char *rate = lv_lesson_evaluate(self, self->letters[LV_TERM_R1], r);
    const char *capacity = lv_lesson_evaluate(self, self->letters[LV_TERM_K1], K);
    self->reason = lv_lesson_format(
        self, "%s > 0, so %s grows when rare, and settles at its carrying capacity %s.", rate, name,
        capacity);
    lv_text_add(&self->working,
                "The solution is %s(t) = K/(1 + (K/%s(0) - 1)*exp(-r*t)).\n"
                "When rare, %s doubles every ln(2)/r = %s. It grows fastest at K/2 = %s, by "
                "r*K/4 = %s.\n",
                name, name, name, lv_lesson_number(self, M_LN2 / r), lv_lesson_number(self, K / 2),
                lv_lesson_number(self, r * K / 4));
    if (self->form->start == NULL) {
        return;
    }
    const double start = self->form->start[0], wait = (log(K - start) - log(start)) / r;

    self->fate =
        lv_lesson_format(self, "From %s, %s %s %s%s%s.", lv_lesson_number(self, start), name,
                         start < K   ? "rises to"
                         : start > K ? "falls to"
                                     : "stays at",
                         lv_lesson_number(self, K), wait > 0 ? ", passing K/2 at t = " : "",
                         wait > 0 ? lv_lesson_number(self, self->form->start_time + wait) : "");
}

void lv_lesson_on_partial_start(lv_lesson *self)
{
    const size_t present = self->form->only_species;
    if (self->form->start != NULL || self->verdict->fate != LV_FATE_SOLVED) {
        return;
    }
    if (present == LV_NONE) {
        self->fate = "The start is empty, and stays so.";
        return;
    }
    const double end = self->form->alone[present];
    self->fate = lv_lesson_format(self, "The start has no %s, so %s alone %s%s.",
                                  self->names[1 - present], self->names[present],
                                  end == 0     ? "dies out"
                                  : isinf(end) ? "grows without limit"
                                               : "settles at ",
                                  end > 0 && isfinite(end) ? lv_lesson_number(self, end) : "");
}
