#include "numerics/curve.h"

#include "numerics/sort.h"

#include <math.h>
#include <string.h>

lv_curve_point lv_curve_point_make(lv_pool *pool, const lv_curve_problem *problem)
{
    const size_t size = problem->size;
    const size_t tests = problem->test_count;
    double *numbers = LV_NEW(pool, double, 3 * size + 2 * tests);
    if (numbers == NULL) {
        return (lv_curve_point){0};
    }
    return (lv_curve_point){.problem = problem,
                            .u = numbers,
                            .units = numbers + size,
                            .tangent = numbers + 2 * size,
                            .tests = numbers + 3 * size,
                            .noise = numbers + 3 * size + tests,
                            .crosses = LV_NEW(pool, bool, tests)};
}

void lv_curve_point_assign(lv_curve_point *self, const lv_curve_point *source)
{
    const lv_curve_problem *problem = source->problem;
    memcpy(self->u, source->u, (3 * problem->size + 2 * problem->test_count) * sizeof *self->u);
    memcpy(self->crosses, source->crosses, problem->test_count * sizeof *self->crosses);
}

int lv_curve_point_side(const lv_curve_point *self, size_t test)
{
    return (self->tests[test] > self->noise[test]) - (self->tests[test] < -self->noise[test]);
}

size_t lv_curve_point_crossing(const lv_curve_point *self)
{
    const bool *first = memchr(self->crosses, true, self->problem->test_count);
    return first == NULL ? LV_NONE : (size_t)(first - self->crosses);
}

double lv_curve_point_product(const lv_curve_point *self, const double *a, const double *b,
                              size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += (a[i] / self->units[i]) * (b[i] / self->units[i]);
    }
    return sum;
}

double lv_curve_point_distance(const lv_curve_point *self, const double *u, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        const double gap = (u[i] - self->u[i]) / self->units[i];
        sum += gap * gap;
    }
    return sqrt(sum);
}

bool lv_curve_append(lv_curve *self, const lv_curve_point *point)
{
    lv_curve_point copy = lv_curve_point_make(self->pool, point->problem);
    if (!LV_RESERVE(self->pool, self->points, self->count + 1) || copy.u == NULL) {
        return false;
    }
    lv_curve_point_assign(&copy, point);
    self->points[self->count++] = copy;
    return true;
}

void lv_curve_reverse(lv_curve *self)
{
    lv_reverse(self->points, self->count, sizeof *self->points);
    lv_reverse(self->ends, 2, sizeof *self->ends);
    for (size_t k = 0; k < self->count; k++) {
        for (size_t i = 0; i < self->points[k].problem->size; i++) {
            self->points[k].tangent[i] = -self->points[k].tangent[i];
        }
    }
}

void lv_curve_interpolate(const lv_curve_point *a, const lv_curve_point *b, double fraction,
                          double *u)
{
    const size_t size = a->problem->size;
    const double s = fraction;
    const double length = lv_curve_point_distance(a, b->u, size);
    const double b_length = length / sqrt(lv_curve_point_product(a, b->tangent, b->tangent, size));
    for (size_t i = 0; i < size; i++) {
        const double chord = b->u[i] - a->u[i];
        const double leaving = length * a->tangent[i] - chord;
        const double arriving = b_length * b->tangent[i] - chord;
        u[i] = a->u[i] + s * (chord + (1 - s) * ((1 - s) * leaving - s * arriving));
    }
}

bool lv_curve_jumps(const lv_curve *self, size_t k, size_t test)
{
    const double before = fabs(self->points[k - 1].tests[test]);
    const double after = k + 1 < self->count ? fabs(self->points[k + 1].tests[test]) : 0;
    const lv_curve_point *point = &self->points[k];
    return lv_curve_point_side(point, test) != 0 &&
           fabs(point->tests[test]) > 0.1 * fmin(before, after);
}

bool lv_curve_turns(const lv_curve *self, size_t k)
{
    return k > 0 && k + 1 < self->count &&
           self->points[k - 1].tangent[0] * self->points[k + 1].tangent[0] < 0;
}
