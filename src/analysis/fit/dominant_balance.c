/* The likely magnitude of each unknown, by dominant balance: a parameter is about as large as it
 * must be for its term to matter, and for the growth rates to be like those of the counts. The
 * unknowns of the balance are the free parameters, and then the states. */
#include "analysis/fit/problem.h"

#include "model/structure/balance.h"

#include <string.h>

/* What the equations leave open is settled by a value that is given, or else by 1. These multiply
 * the residuals of those guesses, beside 1 for a balance of terms. */
static const double GIVEN_VALUE_WEIGHT = 1e-2, UNIT_VALUE_WEIGHT = 1e-4;

/* Of a species' effect on itself: a usual one on a competitor. */
static const double RIVALRY = 0.5;

typedef struct {
    const lv_problem *problem;
    lv_pool pool;
    lv_balance balance;
    size_t *unknown_of; /* for each slot: LV_NONE if it is held */
    double *values;     /* for each slot: NaN if it is free */
    double *results;    /* a form for each result of a matrix product */
    double *form;
    double pace; /* a factor on all the rates */
} sizing;

/* Shares say nothing of how large a population is. */
static bool has_size(const lv_problem *problem, size_t state)
{
    return problem->observed[state] && !lv_problem_is_share(problem, state);
}

static void set_parameter(const sizing *self, double *form, size_t slot)
{
    if (self->unknown_of[slot] == LV_NONE) {
        lv_balance_set_constant(&self->balance, form, self->values[slot]);
    } else {
        lv_balance_set_unknown(&self->balance, form, self->unknown_of[slot]);
    }
}

static double *result_form(const sizing *self, size_t state)
{
    return self->results + lv_balance_offset(&self->balance, state - self->problem->n);
}

static void set_state(const sizing *self, double *form, size_t state)
{
    const lv_problem *problem = self->problem;
    if (state >= problem->n) {
        memcpy(form, result_form(self, state), (self->balance.count + 1) * sizeof *form);
    } else if (has_size(problem, state)) {
        lv_balance_set_constant(&self->balance, form, problem->sizes[state]);
    } else {
        lv_balance_set_unknown(&self->balance, form, problem->parameter_count + state);
    }
}

/* The forms of all a tape's steps, with their conditions added; NULL if memory has run out. */
static double *trace(sizing *self, const lv_tape *tape)
{
    double *forms = lv_balance_new_forms(&self->balance, &self->pool, tape->count);
    lv_evaluator fixed = lv_evaluator_make(&self->pool, tape);
    if (self->pool.failed) {
        return NULL;
    }
    for (size_t k = 0; k < tape->loaded; k++) {
        const lv_node *step = &tape->steps[k];
        double *form = forms + lv_balance_offset(&self->balance, k);
        if (step->op == LV_OP_CONSTANT) {
            lv_balance_set_constant(&self->balance, form, step->value);
        } else if (step->op == LV_OP_TIME) {
            lv_balance_set_constant(&self->balance, form, self->problem->time_scale / self->pace);
        } else if (step->op == LV_OP_SERIES) {
            const lv_interval range = tape->series[step->a].range;
            lv_balance_set_constant(&self->balance, form, (fabs(range.low) + fabs(range.high)) / 2);
        } else if (step->op == LV_OP_PARAMETER) {
            set_parameter(self, form, step->a);
        } else if (step->op == LV_OP_STATE) {
            set_state(self, form, step->a);
        }
    }
    lv_evaluator_bind(&fixed, self->values);
    lv_balance_trace(&self->balance, &fixed, 0, forms);
    return forms;
}

static const double *output_of(const sizing *self, const double *forms, const lv_tape *tape,
                               size_t index)
{
    return forms + lv_balance_offset(&self->balance, tape->outputs[index]);
}

static void balance_products(sizing *self)
{
    const lv_model *model = self->problem->model;
    const double *forms = model->product_count > 0 ? trace(self, &model->operand_tape) : NULL;
    for (size_t m = 0; forms != NULL && m < model->product_count; m++) {
        const lv_product *product = &model->products[m];
        for (size_t i = 0; i < product->rows; i++) {
            double *sum = result_form(self, product->result + i), *term = self->form;
            lv_balance_set_constant(&self->balance, sum, 0);
            for (size_t j = 0; j < product->columns; j++) {
                const double *x =
                    output_of(self, forms, &model->operand_tape, product->operand + j);
                set_parameter(self, term,
                              product->first + i * product->row_stride +
                                  j * product->column_stride);
                lv_balance_combine(&self->balance, term, 1, term, 1, x);
                lv_balance_sum(&self->balance, sum, sum, term);
            }
        }
    }
}

static void balance_flows(sizing *self)
{
    const lv_problem *problem = self->problem;
    const lv_tape *tape = &problem->model->flow_tape;
    const double *forms = trace(self, tape);
    for (size_t i = 0; forms != NULL && i < problem->n; i++) {
        if (problem->model->per_capita[i]) {
            lv_balance_set_constant(&self->balance, self->form, 1);
        } else {
            set_state(self, self->form, i);
        }
        self->form[self->balance.count] += log(problem->rate * self->pace);
        lv_balance_equate(&self->balance, output_of(self, forms, tape, i), self->form);
    }
}

/* What an event assigns is like what it replaces. */
static void balance_event(sizing *self, const lv_event *event)
{
    const double *forms = trace(self, &event->values);
    for (size_t a = 0; forms != NULL && a < event->count; a++) {
        const lv_assignment *assignment = &event->assignments[a];
        if (assignment->is_factor) {
            lv_balance_set_constant(&self->balance, self->form, 1);
        } else if (assignment->to_state) {
            set_state(self, self->form, assignment->index);
        } else {
            set_parameter(self, self->form, assignment->index);
        }
        lv_balance_equate(&self->balance, output_of(self, forms, &event->values, a), self->form);
    }
}

static void balance_outputs(sizing *self)
{
    const lv_problem *problem = self->problem;
    const lv_tape *tape = &problem->model->output_tape;
    const double *forms = problem->first_output != LV_NONE ? trace(self, tape) : NULL;
    for (size_t i = problem->n; forms != NULL && i < problem->width; i++) {
        if (problem->observed[i]) {
            lv_balance_set_constant(&self->balance, self->form, problem->sizes[i]);
            lv_balance_equate(&self->balance, output_of(self, forms, tape, i - problem->n),
                              self->form);
        }
    }
}

/* A formula for an initial value is like the first count, or failing that like the state. */
static void balance_initial_values(sizing *self)
{
    const lv_problem *problem = self->problem;
    const lv_tape *tape = &problem->model->derived_tape;
    const double *forms = tape->output_count > 0 ? trace(self, tape) : NULL;
    for (size_t k = 0; forms != NULL && k < tape->output_count; k++) {
        const lv_derived *derived = &problem->model->derived[k];
        const lv_fit_series *series = problem->series, *end = series + problem->series_count;
        while (derived->kind == LV_TARGET_INITIAL && series < end &&
               series->origins[derived->index] != LV_ORIGIN_FORMULA) {
            series++;
        }
        if (derived->kind != LV_TARGET_INITIAL || series == end) {
            continue;
        }
        const double count = lv_problem_first_count(problem, series, derived->index);
        if (isnan(count) || !has_size(problem, derived->index)) {
            set_state(self, self->form, derived->index);
        } else {
            lv_balance_set_constant(&self->balance, self->form, count);
        }
        lv_balance_equate(&self->balance, output_of(self, forms, tape, k), self->form);
    }
}

static double prior_size(const lv_problem *problem, size_t state)
{
    const double given = problem->system->initial[state];
    return lv_problem_is_share(problem, state) && given > 0 ? given : problem->sizes[state];
}

static void add_priors(sizing *self)
{
    const lv_problem *problem = self->problem;
    for (size_t k = 0; k < self->balance.count; k++) {
        const bool is_state = k >= problem->parameter_count;
        const double given = is_state ? prior_size(problem, k - problem->parameter_count)
                                      : fabs(problem->parameters[k].given);
        lv_balance_set_constant(&self->balance, self->form, 1);
        self->form[k] = given > 0 ? GIVEN_VALUE_WEIGHT : UNIT_VALUE_WEIGHT;
        self->form[self->balance.count] = given > 0 ? -self->form[k] * log(given) : 0;
        lv_balance_require(&self->balance, self->form, 1);
    }
}

/* A signed matrix starts with self-limitation alone, and all else at its typical size. Nothing says
 * that an indexed one is of interactions, unless the model is of Lotka-Volterra form. */
static double first_guess(const lv_model *model, const lv_unknown *unknown)
{
    const lv_parameter *parameter = lv_model_parameter_of(model, unknown->index);
    const bool is_other = parameter->axes[1] != NULL &&
                          (!model->is_lotka_volterra || parameter->rows != parameter->columns);
    if (parameter->rank < 2 || unknown->range != LV_RANGE_ANY || is_other) {
        return unknown->typical;
    }
    const size_t element = unknown->index - parameter->first;
    return element / parameter->columns == element % parameter->columns ? -unknown->typical : 0;
}

/* The abundance that a first count stands for; NaN with none. A share is one of the initial total,
 * where the model gives that, and else of the usual total. */
static double guess_initial(const lv_problem *problem, const lv_unknown *unknown)
{
    if (!lv_problem_is_share(problem, unknown->index)) {
        return unknown->guess;
    }
    const lv_fit_series *series = &problem->series[unknown->series];
    double given = 0, usual = 0;
    for (size_t i = 0; i < problem->n; i++) {
        given += series->absent[i] ? 0 : series->culture->initial[i];
        usual += series->absent[i] ? 0 : problem->sizes[i];
    }
    return unknown->guess * (given > 0 ? given : usual);
}

/* The elements of a vector all take the largest guess, as a species that is always rare may only be
 * outcompeted; those of a matrix, the mean size. */
static void guess_as_rivals(lv_problem *problem)
{
    lv_unknown *end = problem->parameters + problem->parameter_count;
    for (lv_unknown *first = problem->parameters, *next = first; first < end; first = next) {
        const lv_parameter *array = lv_model_parameter_of(problem->model, first->index);
        double logs = 0, largest = 0;
        for (; next < end && lv_model_parameter_of(problem->model, next->index) == array; next++) {
            logs += log(next->typical);
            largest = fmax(largest, next->typical);
        }
        const double size = array->rank < 2 ? largest : exp(logs / (double)(next - first));
        for (lv_unknown *p = first; p < next; p++) {
            const double effect = array->unit_diagonal ? RIVALRY : -RIVALRY;
            p->as_rival = p->guess != 0 ? copysign(size, p->guess) : effect * size;
        }
    }
}

static void adopt(lv_problem *problem, const double *logs)
{
    for (size_t i = 0; i < problem->n; i++) {
        problem->sizes[i] =
            has_size(problem, i) ? problem->sizes[i] : exp(logs[problem->parameter_count + i]);
    }
    for (lv_unknown *p = problem->parameters; p < problem->parameters + problem->parameter_count;
         p++) {
        p->typical = exp(logs[p->parameter]);
        p->guess = first_guess(problem->model, p);
    }
    guess_as_rivals(problem);
    for (lv_unknown *u = problem->unknowns; u < problem->unknowns + problem->unknown_count; u++) {
        const bool is_initial = u->parameter == LV_NONE;
        u->typical =
            is_initial ? problem->sizes[u->index] : problem->parameters[u->parameter].typical;
        u->guess = is_initial ? guess_initial(problem, u) : problem->parameters[u->parameter].guess;
        u->guess = isnan(u->guess) ? u->typical : u->guess;
    }
}

/* A condition has the largest size that any series gives it. */
static void size_conditions(sizing *self)
{
    const lv_experiment *experiment = &self->problem->experiment;
    for (size_t k = 0; k < experiment->condition_count; k++) {
        self->values[experiment->condition_slots[k]] = 0;
    }
    for (size_t s = 0; s < experiment->culture_count; s++) {
        const lv_culture *culture = &experiment->cultures[s];
        for (size_t k = 0; k < culture->condition_count; k++) {
            double *value = &self->values[culture->conditions[k].slot];
            *value = fmax(*value, fabs(culture->conditions[k].value));
        }
    }
}

static bool solve(sizing *self, double pace, lv_error *err)
{
    const lv_model *model = self->problem->model;
    self->pace = pace;
    balance_products(self);
    balance_flows(self);
    for (size_t e = 0; e < model->event_count; e++) {
        balance_event(self, &model->events[e]);
    }
    if (model->trigger_count > 0) {
        (void)trace(self, &model->condition_tape);
    }
    balance_outputs(self);
    balance_initial_values(self);
    add_priors(self);
    return lv_pool_check(&self->pool, err) &&
           (lv_balance_solve(&self->balance) ||
            lv_fail(err, "the sizes of the parameters cannot be told from the equations"));
}

/* By how the sizes change when everything happens e times as fast. */
static bool find_time_powers(sizing *self, lv_problem *problem, lv_error *err)
{
    const bool ok = solve(self, M_E, err);
    for (lv_unknown *u = problem->unknowns; u < problem->unknowns + problem->unknown_count; u++) {
        if (u->parameter != LV_NONE) {
            u->time_power = self->balance.logs[u->parameter] - log(u->typical);
        }
    }
    return ok;
}

static bool balance(sizing *self, lv_problem *problem, lv_error *err)
{
    for (size_t slot = 0; slot < problem->model->slot_count; slot++) {
        self->unknown_of[slot] = LV_NONE;
    }
    for (size_t k = 0; k < problem->parameter_count; k++) {
        self->unknown_of[problem->parameters[k].index] = k;
        self->values[problem->parameters[k].index] = NAN;
    }
    size_conditions(self);
    if (!solve(self, 1, err)) {
        return false;
    }
    adopt(problem, self->balance.logs);
    return problem->peak_count == 0 || find_time_powers(self, problem, err);
}

bool lv_problem_balance(lv_problem *self, lv_error *err)
{
    sizing all = {.problem = self};
    all.balance = lv_balance_make(&all.pool, self->parameter_count + self->n);
    all.balance.unknown_exponent = 1; /* the size that the balance asks of a free exponent */
    all.unknown_of = LV_NEW(&all.pool, size_t, self->model->slot_count);
    all.values = LV_COPY(&all.pool, double, self->system->values, self->model->slot_count);
    all.results = lv_balance_new_forms(&all.balance, &all.pool, self->model->result_count);
    all.form = lv_balance_new_forms(&all.balance, &all.pool, 1);
    const bool ok = lv_pool_check(&all.pool, err) && balance(&all, self, err);
    lv_pool_free(&all.pool);
    return ok;
}
