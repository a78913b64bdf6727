/* The Runge-Kutta pair of Dormand and Prince (1980), of order 5(4), on the levels. */
#ifndef TESTS_AUDIT_STEPPER_H
#define TESTS_AUDIT_STEPPER_H

#include "model.h"

typedef struct {
    double t;
    double level[MOST_SPECIES], x[MOST_SPECIES], rate[MOST_SPECIES];
    /* Over the step that led here: the area under x, and the rise of the level, which a very deep
     * level is too coarse to show. */
    double area[MOST_SPECIES], rise[MOST_SPECIES];
} point;

/* Works out x and the rates from t and the levels. */
void point_update(const model *m, point *p);

/* One step of length h. Returns its largest error in a level, or infinity. */
double step(const model *m, const point *from, double h, point *to);

/* One step within the tolerance, of at most `longest`. Returns its length, and leaves in *h the
 * length to try next. */
double controlled_step(const model *m, const point *from, double tolerance, double longest,
                       double *h, point *to);

#endif
