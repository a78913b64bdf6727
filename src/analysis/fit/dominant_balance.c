/* The likely magnitude of each unknown, by dominant balance: a parameter is about as large as it
 * must be for its term to matter. Terms that are added should be alike in size, the argument of an
 * exponential or a sine should be near 1, and growth rates should be like those of the counts.
 * Each of these wishes is linear in the logarithms of the magnitudes, so they are met together by
 * least squares. A change of units changes the answer just as it should. */
#include "analysis/fit/problem.h"

#include "numerics/linalg.h"

#include <math.h>
#include <string.h>

/* The weights of the guesses that settle what the equations leave open. */
static const double SIZE_PRIOR = 1e-2, UNIT_PRIOR = 1e-4;

/* A *form* is a logarithm of a magnitude: `count` coefficients of the logarithms sought (the free
 * parameters, then the states), and then a constant. The constant of a magnitude of zero is not
 * finite, and a wish that involves one is dropped. */
typedef struct {
    const lv_problem *problem;
    lv_pool pool;
    size_t count;
    size_t *column_of; /* for each slot: LV_NONE if it is held */
    double *normal;    /* the normal equations, and their right-hand side */
    double *right;
    double *results; /* a form for each result of a matrix product */
    double *scratch, *gap, *unity;
} balance;

static double *new_forms(balance *self, size_t count)
{
    return LV_NEW(&self->pool, double, (count * (self->count + 1)));
}

static void set_constant(const balance *self, double *form, double magnitude)
{
    memset(form, 0, self->count * sizeof *form);
    form[self->count] = log(fabs(magnitude));
}

static void set_sought(const balance *self, double *form, size_t column)
{
    set_constant(self, form, 1);
    form[column] = 1;
}

static void set_parameter(const balance *self, double *form, size_t slot)
{
    if (self->column_of[slot] == LV_NONE) {
        set_constant(self, form, self->problem->system->values[slot]);
    } else {
        set_sought(self, form, self->column_of[slot]);
    }
}

static void set_state(const balance *self, double *form, size_t state)
{
    const lv_problem *problem = self->problem;
    if (state >= problem->n) {
        const size_t width = self->count + 1;
        memcpy(form, &self->results[(state - problem->n) * width], width * sizeof *form);
    } else if (problem->observed[state]) {
        set_constant(self, form, problem->sizes[state]);
    } else {
        set_sought(self, form, problem->slot_count + state);
    }
}

/* out = p a + q b */
static void combine(const balance *self, double *out, double p, const double *a, double q,
                    const double *b)
{
    for (size_t k = 0; k <= self->count; k++) {
        out[k] = p * a[k] + q * b[k];
    }
}

static void wish_alike(balance *self, const double *a, const double *b, double weight)
{
    const size_t count = self->count;
    double *gap = self->gap;
    combine(self, gap, weight, a, -weight, b);
    for (size_t j = 0; j < count && isfinite(gap[count]); j++) {
        if (gap[j] != 0) {
            for (size_t k = 0; k < count; k++) {
                self->normal[j * count + k] += gap[j] * gap[k];
            }
            self->right[j] -= gap[j] * gap[count];
        }
    }
}

static void set_sum(balance *self, double *out, const double *a, const double *b)
{
    wish_alike(self, a, b, 1);
    const double *left = isfinite(a[self->count]) ? a : b;
    const double *right = isfinite(b[self->count]) ? b : a;
    combine(self, out, 0.5, left, 0.5, right);
}

/* The exponent of a power: its value if that is known, and otherwise 1. */
static double exponent_of(const balance *self, const lv_node *step)
{
    if (step->op == LV_OP_PARAMETER && self->column_of[step->a] == LV_NONE) {
        return self->problem->system->values[step->a];
    }
    return step->op == LV_OP_CONSTANT ? step->value : 1;
}

static void set_operation(balance *self, double *out, const lv_tape *tape, const lv_node *step,
                          const double *a, const double *b)
{
    switch (step->op) {
    case LV_OP_MUL:
    case LV_OP_DIV:
        combine(self, out, 1, a, step->op == LV_OP_MUL ? 1 : -1, b);
        break;
    case LV_OP_POW:
        wish_alike(self, b, self->unity, 1);
        combine(self, out, exponent_of(self, &tape->steps[step->b]), a, 0, self->unity);
        break;
    case LV_OP_SQRT:
    case LV_OP_NEG:
    case LV_OP_ABS:
        combine(self, out, step->op == LV_OP_SQRT ? 0.5 : 1, a, 0, self->unity);
        break;
    case LV_OP_ADD:
    case LV_OP_SUB:
    case LV_OP_MIN:
    case LV_OP_MAX:
        set_sum(self, out, a, b);
        break;
    default:
        wish_alike(self, a, self->unity, 1);
        set_constant(self, out, 1);
    }
}

/* The forms of all a tape's registers, having made the wishes of its operations; or NULL. */
static double *trace(balance *self, const lv_tape *tape)
{
    const size_t width = self->count + 1;
    double *forms = new_forms(self, tape->count);
    for (size_t k = 0; forms != NULL && k < tape->count; k++) {
        const lv_node *step = &tape->steps[k];
        double *form = &forms[k * width];
        if (step->op == LV_OP_CONSTANT) {
            set_constant(self, form, step->value);
        } else if (step->op == LV_OP_TIME) {
            set_constant(self, form, self->problem->memory);
        } else if (step->op == LV_OP_PARAMETER) {
            set_parameter(self, form, step->a);
        } else if (step->op == LV_OP_STATE) {
            set_state(self, form, step->a);
        } else {
            set_operation(self, form, tape, step, &forms[step->a * width], &forms[step->b * width]);
        }
    }
    return forms;
}

static const double *output_of(const balance *self, const double *forms, const lv_tape *tape,
                               size_t index)
{
    return &forms[tape->outputs[index] * (self->count + 1)];
}

static void balance_products(balance *self)
{
    const lv_model *model = self->problem->model;
    const double *forms = model->product_count > 0 ? trace(self, &model->operand_tape) : NULL;
    for (size_t m = 0; forms != NULL && m < model->product_count; m++) {
        const lv_product *product = &model->products[m];
        for (size_t i = 0; i < product->rows; i++) {
            double *sum = &self->results[(product->result + i - model->n) * (self->count + 1)];
            set_constant(self, sum, 0);
            for (size_t j = 0; j < product->columns; j++) {
                double *term = self->scratch;
                set_parameter(self, term,
                              product->first + i * product->row_stride +
                                  j * product->column_stride);
                combine(self, term, 1, term, 1,
                        output_of(self, forms, &model->operand_tape, product->operand + j));
                set_sum(self, sum, sum, term);
            }
        }
    }
}

static void balance_flows(balance *self)
{
    const lv_problem *problem = self->problem;
    const lv_tape *tape = &problem->model->flow_tape;
    const double *forms = trace(self, tape);
    for (size_t i = 0; forms != NULL && i < problem->n; i++) {
        if (problem->model->per_capita[i]) {
            set_constant(self, self->scratch, 1);
        } else {
            set_state(self, self->scratch, i);
        }
        self->scratch[self->count] += log(problem->rate);
        wish_alike(self, output_of(self, forms, tape, i), self->scratch, 1);
    }
}

/* What an event assigns is like what it replaces. */
static void balance_event(balance *self, const lv_event *event)
{
    const double *forms = trace(self, &event->values);
    for (size_t a = 0; forms != NULL && a < event->count; a++) {
        const lv_assignment *assignment = &event->assignments[a];
        if (assignment->is_factor) {
            set_constant(self, self->scratch, 1);
        } else if (assignment->to_state) {
            set_state(self, self->scratch, assignment->index);
        } else {
            set_parameter(self, self->scratch, assignment->index);
        }
        wish_alike(self, output_of(self, forms, &event->values, a), self->scratch, 1);
    }
}

static void add_priors(balance *self)
{
    const lv_problem *problem = self->problem;
    for (size_t k = 0; k < self->count; k++) {
        const bool is_state = k >= problem->slot_count;
        const double given =
            is_state ? problem->sizes[k - problem->slot_count] : fabs(problem->unknowns[k].given);
        set_sought(self, self->scratch, k);
        self->scratch[self->count] = given > 0 ? -log(given) : 0;
        wish_alike(self, self->scratch, self->unity, given > 0 ? SIZE_PRIOR : UNIT_PRIOR);
    }
}

/* A signed matrix starts with self-limitation alone, and all else at its typical size. */
static double first_guess(const lv_model *model, const lv_unknown *unknown)
{
    const lv_parameter *parameter = lv_model_parameter_of(model, unknown->index);
    if (parameter->rank < 2 || unknown->range != LV_RANGE_ANY) {
        return unknown->typical;
    }
    const size_t element = unknown->index - parameter->first;
    return element / parameter->columns == element % parameter->columns ? -unknown->typical : 0;
}

static void adopt(lv_problem *problem, const double *logs)
{
    for (size_t i = 0; i < problem->n; i++) {
        problem->sizes[i] =
            problem->observed[i] ? problem->sizes[i] : exp(logs[problem->slot_count + i]);
    }
    for (size_t k = 0; k < problem->unknown_count; k++) {
        lv_unknown *unknown = &problem->unknowns[k];
        if (k < problem->slot_count) {
            unknown->typical = exp(logs[k]);
            unknown->guess = first_guess(problem->model, unknown);
        } else {
            unknown->typical = problem->sizes[unknown->index];
            unknown->guess = isnan(unknown->guess) ? unknown->typical : unknown->guess;
        }
    }
}

static bool solve(balance *self, lv_problem *problem, lv_error *err)
{
    for (size_t slot = 0; slot < problem->model->slot_count; slot++) {
        self->column_of[slot] = LV_NONE;
    }
    for (size_t k = 0; k < problem->slot_count; k++) {
        self->column_of[problem->slots[k]] = k;
    }
    balance_products(self);
    balance_flows(self);
    for (size_t e = 0; e < problem->model->event_count; e++) {
        balance_event(self, &problem->model->events[e]);
    }
    add_priors(self);
    lv_lu lu = lv_lu_make(&self->pool, self->count);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    if (!lv_lu_factor(&lu, self->normal, self->count)) {
        return lv_fail(err, "the sizes of the parameters cannot be told from the equations");
    }
    lv_lu_solve(&lu, self->right);
    adopt(problem, self->right);
    return true;
}

bool lv_problem_balance(lv_problem *self, lv_error *err)
{
    balance b = {.problem = self, .count = self->slot_count + self->n};
    b.column_of = LV_NEW(&b.pool, size_t, self->model->slot_count);
    b.normal = LV_NEW(&b.pool, double, (b.count * b.count));
    b.right = new_forms(&b, 1);
    b.results = new_forms(&b, self->model->result_count);
    b.scratch = new_forms(&b, 1);
    b.gap = new_forms(&b, 1);
    b.unity = new_forms(&b, 1);
    const bool ok = lv_pool_check(&b.pool, err) && solve(&b, self, err);
    lv_pool_free(&b.pool);
    return ok;
}
