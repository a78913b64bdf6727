/* A step of a tape has *settled* if its bounds over all later times and all states are one number.
 * Any other may be a multiple of t, its *slope*, plus something periodic. So floor(t/7) has the
 * slope 1/7, and mod(t, 7), which is t - 7 floor(t/7), has none. */
#include "model/structure/time_dependence.h"

#include "expr/enclosure.h"
#include "model/rounding.h"

#include <float.h>
#include <math.h>

static const double END_OF_TIME = 1e300;
/* Of the time since the start: how long after its last jump a model is taken up, so that no solver
 * can doubt which side it is on. */
static const double CLEAR_OF_JUMP = 1e-9;
static const double SLOPE_ROUNDING = 8 * DBL_EPSILON; /* what is left of two slopes that cancel */

typedef struct {
    lv_time_dependence *result;
    const lv_tape *tape;
    bool is_stepwise; /* it has a jump or a series; what a smooth tape hides, samples can find */
    lv_enclosure bounds;
    lv_interval *states; /* unbounded */
    double *constants;   /* by step: NaN unless it is fixed or has settled */
    double *slopes;      /* NaN for a step that has none */
    double *periods;     /* that a step brings in, or 0 */
} reader;

static bool has_jump_or_series(const lv_tape *tape)
{
    for (size_t k = tape->fixed; k < tape->count; k++) {
        if (tape->steps[k].op == LV_OP_SERIES || lv_op_is_jump(tape->steps[k].op)) {
            return true;
        }
    }
    return false;
}

static void bound_from(reader *self, double t)
{
    lv_enclosure_run(&self->bounds, (lv_interval){t, INFINITY}, self->states);
}

static bool is_one_number(const reader *self, size_t k)
{
    return self->bounds.registers[k].low == self->bounds.registers[k].high;
}

static void find_constants(reader *self)
{
    const bool may_settle = self->is_stepwise;
    if (may_settle) {
        bound_from(self, END_OF_TIME);
    }
    for (size_t k = 0; k < self->tape->count; k++) {
        self->constants[k] = k < self->tape->fixed ? self->bounds.plain.registers[k]
                             : may_settle && is_one_number(self, k) ? self->bounds.registers[k].low
                                                                    : NAN;
    }
}

static double sum_of_slopes(double a, double b)
{
    return fabs(a + b) <= SLOPE_ROUNDING * fabs(a) ? 0 : a + b;
}

static double slope_of(const reader *self, const lv_node *step)
{
    if (lv_op_is_leaf(step->op)) {
        return step->op == LV_OP_TIME ? 1 : step->op == LV_OP_STATE ? NAN : 0;
    }
    const double a = self->slopes[step->a], b = self->slopes[step->b];
    if (a == 0 && b == 0) {
        return 0;
    }
    switch (step->op) {
    case LV_OP_ADD:
        return sum_of_slopes(a, b);
    case LV_OP_SUB:
        return sum_of_slopes(a, -b);
    case LV_OP_NEG:
        return -a;
    case LV_OP_MUL:
        return a == 0 ? self->constants[step->a] * b : a * self->constants[step->b];
    case LV_OP_DIV:
        return a / self->constants[step->b];
    case LV_OP_FLOOR:
        return a;
    case LV_OP_SIGN:
        return sum_of_slopes(a, -b) == 0 ? 0 : NAN;
    case LV_OP_WHERE:
        return isnan(self->constants[step->a]) ? NAN : b;
    default:
        return NAN;
    }
}

static void read_step(reader *self, size_t k)
{
    const lv_node *step = &self->tape->steps[k];
    lv_trend *trends = self->result->trends;
    self->slopes[k] = slope_of(self, step);
    if (lv_op_is_leaf(step->op)) {
        trends[k] = step->op == LV_OP_TIME ? LV_TREND_GRADUAL : LV_TREND_NONE;
        self->periods[k] = step->op == LV_OP_SERIES ? self->tape->series[step->a].period : 0;
        return;
    }
    const double slope = fabs(self->slopes[step->a]);
    if (lv_operators[step->op].shape == LV_SHAPE_WAVE && !isnan(slope)) {
        self->periods[k] = slope > 0 ? 2 * M_PI / slope : 0;
        return;
    }
    self->periods[k] = step->op == LV_OP_FLOOR && slope > 0 ? lv_tidy(1 / slope) : 0;
    if (self->slopes[k] != 0) {
        trends[k] = trends[step->a] > trends[step->b] ? trends[step->a] : trends[step->b];
    }
    if (trends[k] != LV_TREND_NONE && lv_op_is_jump(step->op) && !(step->uses & LV_USES_STATE)) {
        trends[k] = LV_TREND_STEPPED;
    }
}

/* Works back from the outputs as far as the constants, which `is_needed` marks too. */
static void find_what_matters(reader *self, bool *is_needed)
{
    const lv_tape *tape = self->tape;
    lv_time_dependence *result = self->result;
    for (size_t k = 0; k < tape->output_count; k++) {
        const lv_trend trend = result->trends[tape->outputs[k]];
        result->trend = trend > result->trend ? trend : result->trend;
        is_needed[tape->outputs[k]] = true;
    }
    for (size_t k = tape->count; k-- > tape->fixed;) {
        const lv_node *step = &tape->steps[k];
        result->matters[k] = is_needed[k] && isnan(self->constants[k]);
        if (result->matters[k] && !lv_op_is_leaf(step->op)) {
            is_needed[step->a] = is_needed[step->b] = true;
        }
        result->has_seasons |= result->matters[k] && !(step->uses & LV_USES_STATE) &&
                               (step->op == LV_OP_SERIES || lv_op_is_jump(step->op));
    }
}

static bool has_settled(reader *self, const bool *is_needed, double t)
{
    bound_from(self, t);
    for (size_t k = self->tape->fixed; k < self->tape->count; k++) {
        if (is_needed[k] && !self->result->matters[k] && !is_one_number(self, k)) {
            return false;
        }
    }
    return true;
}

static double find_settling_time(reader *self, const bool *is_needed, double from)
{
    if (!self->is_stepwise || has_settled(self, is_needed, from)) {
        return from;
    }
    double early = 0, late = 1; /* after `from` */
    while (!has_settled(self, is_needed, from + late) && late < END_OF_TIME) {
        early = late;
        late *= 16;
    }
    for (int k = 0; k < DBL_MANT_DIG; k++) {
        const double middle = (early + late) / 2;
        *(has_settled(self, is_needed, from + middle) ? &late : &early) = middle;
    }
    return from + late + CLEAR_OF_JUMP * fmax(late, fabs(from));
}

bool lv_time_dependence_read(lv_time_dependence *self, lv_pool *pool, const lv_system *system,
                             const lv_expr *roots, size_t count, double from, lv_error *err)
{
    const lv_model *model = system->model;
    const lv_tape *tape = &self->tape;
    *self = (lv_time_dependence){0};
    if (!lv_tape_compile(&self->tape, pool, &model->graph, roots, count, err)) {
        return false;
    }
    self->matters = LV_NEW(pool, bool, tape->count);
    self->trends = LV_NEW(pool, lv_trend, tape->count);
    bool *is_needed = LV_NEW(pool, bool, tape->count);
    reader all = {self,
                  tape,
                  has_jump_or_series(tape),
                  lv_enclosure_make(pool, tape),
                  LV_NEW(pool, lv_interval, model->n + model->result_count),
                  LV_NEW(pool, double, tape->count),
                  LV_NEW(pool, double, tape->count),
                  LV_NEW(pool, double, tape->count)};
    if (!lv_pool_check(pool, err)) {
        return false;
    }
    for (size_t i = 0; i < model->n + model->result_count; i++) {
        all.states[i] = (lv_interval){-INFINITY, INFINITY};
    }
    lv_enclosure_bind(&all.bounds, system->values);
    find_constants(&all);
    for (size_t k = tape->fixed; k < tape->count; k++) {
        if (isnan(all.constants[k])) {
            read_step(&all, k);
        }
        if (all.is_stepwise && self->trends[k] == LV_TREND_NONE) {
            all.slopes[k] = 0; /* as of x in x + t - floor(t) */
        }
    }
    find_what_matters(&all, is_needed);
    for (size_t k = tape->fixed; k < tape->count; k++) {
        if (self->matters[k] && all.periods[k] > 0 && isfinite(all.periods[k])) {
            (void)LV_APPEND(pool, self->periods, self->period_count, all.periods[k]);
        }
    }
    self->settled = find_settling_time(&all, is_needed, from);
    return lv_pool_check(pool, err);
}
