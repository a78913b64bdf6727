/* The cases of a sweep: every combination of the rows of a table and the values of some names, the
 * last name changing fastest. Names with a bare range share one Latin hypercube, which counts as
 * one name in the place of the first. Any case can be made from its number alone. */
#ifndef LV_ANALYSIS_SWEEP_CASES_H
#define LV_ANALYSIS_SWEEP_CASES_H

#include "analysis/sweep/vary.h"

/* Zeroed, it has no names. The table's columns are the first names, as lists. */
typedef struct {
    lv_pool pool;
    lv_vary *varied;
    size_t width, table_width;
    uint64_t samples, seed; /* of the hypercube; 0 samples without one */
    /* Set by lv_cases_arrange. */
    uint64_t count;
    uint64_t *strides; /* the cases from one value of each name to its next */

    const size_t *subset; /* NULL, or in a copy the `count` cases that it stands for */
} lv_cases;

/* Its name and values must live as long as the cases do. */
LV_MUST bool lv_cases_add(lv_cases *self, const lv_vary *vary, lv_error *err);

/* Once all names are added: checks that ranges and samples go together, and counts the cases. */
LV_MUST bool lv_cases_arrange(lv_cases *self, lv_error *err);
void lv_cases_free(lv_cases *self);

/* The value of each name in a case. */
void lv_cases_values(const lv_cases *self, uint64_t index, double *values);

/* A hash of the listed values, the table's among them. */
uint64_t lv_cases_fingerprint(const lv_cases *self);

#endif
