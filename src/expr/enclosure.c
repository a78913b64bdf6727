#include "expr/enclosure.h"

#include <string.h>

lv_enclosure lv_enclosure_make(lv_pool *pool, const lv_tape *tape)
{
    return (lv_enclosure){
        .tape = tape,
        .plain = lv_evaluator_make(pool, tape),
        .registers = LV_NEW(pool, lv_interval, tape->count),
        .narrowed = LV_NEW(pool, bool, tape->count),
    };
}

static lv_interval operate(const lv_node *step, const lv_interval *registers)
{
    lv_interval a = registers[step->a];
    if (step->op == LV_OP_MUL && step->a == step->b) { /* a square is not negative */
        a = lv_interval_apply(LV_OP_ABS, a, a);
        return lv_interval_mul(a, a);
    }
    return lv_interval_apply(step->op, a, registers[step->b]);
}

void lv_enclosure_bind(lv_enclosure *self, const double *parameters)
{
    double *plain = self->plain.registers;
    lv_evaluator_bind(&self->plain, parameters);
    for (size_t i = 0; i < self->tape->fixed; i++) {
        const lv_node *step = &self->tape->steps[i];
        /* A condition on the parameters is as the solvers find it, even at a tie. */
        if (!lv_op_is_leaf(step->op) && !lv_op_is_jump(step->op)) {
            self->registers[i] = operate(step, self->registers);
            continue;
        }
        const bool exact =
            isinf(plain[i]) || (step->op != LV_OP_PARAMETER && plain[i] == floor(plain[i]));
        self->registers[i] = lv_interval_around(plain[i], exact ? 0 : self->blur * fabs(plain[i]));
    }
}

static lv_interval load(const lv_enclosure *self, const lv_node *leaf, lv_interval t,
                        const lv_interval *states)
{
    if (leaf->op != LV_OP_SERIES) {
        return leaf->op == LV_OP_TIME ? t : states[leaf->a];
    }
    const double piece = self->held != NULL ? self->held->pieces[leaf->a] : NAN;
    return lv_time_series_bounds(&self->tape->series[leaf->a], piece, leaf->b, t);
}

/* What changes only by jumps is a plain number while those are held. So a condition on it is as the
 * solvers find it, even at a tie such as floor(t)/10 == 0.3. */
static void run_held(lv_enclosure *self)
{
    const lv_tape *tape = self->tape;
    double *plain = self->plain.registers;
    for (size_t i = tape->fixed; i < tape->count; i++) {
        const lv_node *step = &tape->steps[i];
        const bool is_gradual = (step->uses & LV_IS_GRADUAL) != 0;
        if (i < tape->loaded) {
            const lv_interval loaded = self->registers[i];
            plain[i] = !is_gradual && loaded.low == loaded.high ? loaded.low : NAN;
            continue;
        }
        plain[i] = lv_held_value(self->held, step);
        if (isnan(plain[i]) && !is_gradual) {
            plain[i] = lv_op_apply(step->op, plain[step->a], plain[step->b]);
        }
        self->registers[i] = lv_op_is_jump(step->op) && !isnan(plain[i])
                                 ? lv_interval_at(plain[i])
                                 : operate(step, self->registers);
    }
}

void lv_enclosure_run(lv_enclosure *self, lv_interval t, const lv_interval *states)
{
    const lv_tape *tape = self->tape;
    for (size_t i = tape->fixed; i < tape->loaded; i++) {
        self->registers[i] = load(self, &tape->steps[i], t, states);
    }
    if (self->held != NULL) {
        run_held(self);
        return;
    }
    for (size_t i = tape->loaded; i < tape->count; i++) {
        self->registers[i] = operate(&tape->steps[i], self->registers);
    }
}

/* Confines a register to `bound`, and says whether anything is left of it. */
static bool confine(lv_enclosure *self, size_t index, lv_interval bound)
{
    const lv_interval old = self->registers[index];
    const lv_interval met = lv_interval_meet(old, bound);
    if (index >= self->tape->fixed && (met.low > old.low || met.high < old.high)) {
        self->registers[index] = met;
        self->narrowed[index] = true;
    }
    return !lv_interval_is_empty(met);
}

/* Confines a register x to where x * factor can lie in `product`. */
static bool confine_factor(lv_enclosure *self, size_t index, lv_interval product,
                           lv_interval factor)
{
    return (lv_interval_holds(product, 0) && lv_interval_holds(factor, 0)) ||
           confine(self, index, lv_interval_div(product, factor));
}

/* A step whose result has been narrowed. Each undo_ function narrows its operands to match, and
 * says whether anything is left of them. */
typedef struct {
    lv_enclosure *enclosure;
    size_t a, b;
    const lv_interval *registers;
    lv_interval result;
} narrowing;

static bool undo_sum(narrowing s)
{
    return confine(s.enclosure, s.a, lv_interval_sub(s.result, s.registers[s.b])) &&
           confine(s.enclosure, s.b, lv_interval_sub(s.result, s.registers[s.a]));
}

static bool undo_difference(narrowing s)
{
    return confine(s.enclosure, s.a, lv_interval_add(s.result, s.registers[s.b])) &&
           confine(s.enclosure, s.b, lv_interval_sub(s.registers[s.a], s.result));
}

static bool undo_product(narrowing s)
{
    return confine_factor(s.enclosure, s.a, s.result, s.registers[s.b]) &&
           confine_factor(s.enclosure, s.b, s.result, s.registers[s.a]);
}

static bool undo_quotient(narrowing s)
{
    if (lv_interval_holds(s.registers[s.b], 0) && !isfinite(lv_interval_magnitude(s.result))) {
        return true; /* a division by zero may be meant, as in 1/(1 + K/x) */
    }
    return confine(s.enclosure, s.a, lv_interval_mul(s.result, s.registers[s.b])) &&
           confine_factor(s.enclosure, s.b, s.registers[s.a], s.result);
}

/* For a function whose inverse is `op`, with the result as each operand. */
static bool undo_by(narrowing s, lv_op op)
{
    return confine(s.enclosure, s.a, lv_interval_apply(op, s.result, s.result));
}

static bool invert(lv_enclosure *self, const lv_node *step, lv_interval result)
{
    const narrowing s = {self, step->a, step->b, self->registers, result};
    switch (step->op) {
#define OPERATOR(kind, name, arity, dimension, shape, value, by_a, by_b, interval, inverse, ...) \
    case LV_OP_##kind: /* NOLINT(bugprone-branch-clone): many rows have no inverse */            \
        return inverse;
#include "expr/operators.def"
    default: /* a leaf */
        return true;
    }
}

/* The backward pass of the HC4 contractor (Benhamou, Goualard, Granvilliers and Puget 1999). */
static bool narrow(lv_enclosure *self, const size_t *outputs, size_t count, lv_interval range,
                   lv_interval *states)
{
    const lv_tape *tape = self->tape;
    memset(self->narrowed, 0, tape->count * sizeof *self->narrowed);
    for (size_t k = 0; k < count; k++) {
        if (!confine(self, tape->outputs[outputs[k]], range)) {
            return false;
        }
    }
    for (size_t i = tape->count; i-- > tape->loaded;) {
        if (self->narrowed[i] && !invert(self, &tape->steps[i], self->registers[i])) {
            return false;
        }
    }
    for (size_t i = tape->fixed; i < tape->loaded; i++) {
        if (tape->steps[i].op == LV_OP_STATE) {
            states[tape->steps[i].a] = self->registers[i];
        }
    }
    return true;
}

bool lv_enclosure_narrow(lv_enclosure *self, const size_t *outputs, size_t count,
                         lv_interval *states)
{
    return narrow(self, outputs, count, lv_interval_at(0), states);
}

bool lv_enclosure_narrow_to(lv_enclosure *self, size_t output, lv_interval range,
                            lv_interval *states)
{
    return narrow(self, &output, 1, range, states);
}
