#include "solve/events/time_grid.h"

#include "base/limits.h"
#include "numerics/decimals.h"

#include <float.h>
#include <math.h>

enum {
    DEFAULT_INTERVALS = 1000
};

/* Whole numbers are exact below the first of these, and have at most 15 digits below the second. */
static const double EXACT_INTEGERS = 0x1p53, SHORT_INTEGERS = 1e15;

/* The relative difference that rounding can make between two ways of computing one time. */
static const double TIME_RESOLUTION = 2 * DBL_EPSILON;

bool lv_same_time(double a, double b)
{
    const double gap = fabs(a - b);
    return a == b || (gap <= TIME_RESOLUTION * fabs(a) && gap <= TIME_RESOLUTION * fabs(b));
}

/* The decimal of at most 15 digits that a computed value stands for, if there is one. */
static double tidy(double value)
{
    const double rounded = lv_round_to_digits(value, DBL_DIG);
    return lv_same_time(value, rounded) ? rounded : value;
}

lv_progression lv_progression_make(double first, double step)
{
    const double scale = lv_decimal_scale(first, step, SHORT_INTEGERS);
    return (lv_progression){first, step, round(first * scale), round(step * scale), scale};
}

double lv_progression_term(const lv_progression *self, uint64_t k)
{
    /* Whole numbers add exactly, and the one division then rounds correctly. */
    const double whole = (double)k * self->whole_step;
    if (self->scale > 0 && fabs(whole) + fabs(self->whole_first) < EXACT_INTEGERS) {
        return (self->whole_first + whole) / self->scale;
    }
    const double term = fma((double)k, self->step, self->first);
    if (fabs(term) <= TIME_RESOLUTION * fabs(self->first)) {
        return 0; /* which no relative comparison would recognise */
    }
    return k == 0 ? self->first : tidy(term);
}

uint64_t lv_progression_count(const lv_progression *self, double t)
{
    /* The quotient is right to within a term or two, unless the step is lost in rounding. */
    enum {
        SLACK = 2
    };
    const double estimate = floor((t - self->first) / self->step) - SLACK;
    uint64_t count = (uint64_t)fmin(fmax(estimate, 0), EXACT_INTEGERS);
    for (int i = 0; i <= 2 * SLACK && lv_time_is_before(lv_progression_term(self, count), t); i++) {
        count++;
    }
    return count;
}

/* A thousandth of the span, as the decimal that it is on paper. */
static double default_step(const lv_time *time)
{
    const lv_progression difference = lv_progression_make(time->end, -time->start);
    return tidy(lv_progression_term(&difference, 1) / DEFAULT_INTERVALS);
}

bool lv_grid_init(lv_grid *self, const lv_time *time, lv_error *err)
{
    *self = (lv_grid){.count = 1, .end = time->end};
    if (time->at_count > 0) {
        self->at = time->at;
        self->count = time->at_count;
        return true;
    }
    if (time->end == time->start) {
        return true;
    }
    const double step = isnan(time->step) ? default_step(time) : time->step;
    const double rows = ceil((time->end - time->start) / step) + 1;
    if (!(rows <= LV_MAX_ROWS)) {
        return lv_reject(err,
                         "time.step: a step of %s from %s to %s gives %s rows, and the limit is "
                         "1e9 rows (1,000,000,000); use a larger step",
                         lv_number_text(step, 0).text, lv_number_text(time->start, 0).text,
                         lv_number_text(time->end, 0).text, lv_number_text(rows, 12).text);
    }
    const double latest = fmax(fabs(time->start), fabs(time->end));
    if (step < 4 * TIME_RESOLUTION * latest) {
        return lv_reject(err,
                         "time.step: a step of %s is too fine to tell times near %s apart; use a "
                         "larger step, or count time from the start",
                         lv_number_text(step, 0).text, lv_number_text(latest, 0).text);
    }
    self->times = lv_progression_make(time->start, step);
    self->count = lv_progression_count(&self->times, time->end) + 1;
    return true;
}

double lv_grid_time(const lv_grid *self, uint64_t row)
{
    if (self->at != NULL) {
        return self->at[row];
    }
    return row + 1 == self->count ? self->end : lv_progression_term(&self->times, row);
}
