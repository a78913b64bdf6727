#include "analysis/textbook/closed_form.h"

#include "analysis/attractors/limit_cycle.h"
#include "model/rounding.h"
#include "solve/ode/integrator.h"

enum {
    MOST_DRIFT_STEPS = 20000
};

/* Amplitudes of the limit cycle, in logarithms. Below the first, its series is more accurate than
 * shooting; below the second, the series stands in if shooting fails. */
static const double TINY_CYCLE = 1e-3, SMALL_CYCLE = 0.03;

static bool solve_competition(lv_closed_form *self)
{
    static const lv_outcome outcomes[] = {
        [LV_RIVALS_COEXIST] = LV_OUTCOME_COEXISTENCE,
        [LV_RIVALS_ONE_WINS] = LV_OUTCOME_EXCLUSION,
        [LV_RIVALS_BISTABLE] = LV_OUTCOME_BISTABILITY,
        [LV_RIVALS_NEUTRAL] = LV_OUTCOME_NEUTRAL_LINE,
        [LV_RIVALS_UNBOUNDED] = LV_OUTCOME_UNBOUNDED,
    };
    const lv_competitors *pair = &self->pair;
    if (!lv_competitors_read(&self->pair, self->terms)) {
        return false;
    }
    self->outcome = outcomes[pair->rivalry];
    for (size_t i = 0; i < 2; i++) {
        self->lasts[i] = pair->rivalry == LV_RIVALS_ONE_WINS ? pair->winner == i
                                                             : pair->rivalry != LV_RIVALS_BISTABLE;
        self->alone[i] = pair->K[i];
    }
    return true;
}

static bool solve_predation(lv_closed_form *self)
{
    static const lv_outcome outcomes[] = {
        [LV_PREDATOR_ORBITS] = LV_OUTCOME_NEUTRAL_CYCLES,
        [LV_PREDATOR_STARVES] = LV_OUTCOME_EXCLUSION,
        [LV_PREDATOR_LOST] = LV_OUTCOME_EXCLUSION,
        [LV_PREDATOR_SETTLES] = LV_OUTCOME_COEXISTENCE,
        [LV_PREDATOR_CYCLES] = LV_OUTCOME_LIMIT_CYCLE,
    };
    if (!lv_predation_read(&self->predation, self->terms)) {
        return false;
    }
    self->outcome = outcomes[self->predation.fate];
    self->lasts[0] = true;
    self->lasts[1] = lv_predation_has_interior(&self->predation);
    self->alone[0] = self->predation.K;
    self->alone[1] = 0;
    return true;
}

static bool solve(lv_closed_form *self, lv_system *system)
{
    self->kind = system->model->form.kind;
    if (self->kind == LV_FORM_NONE || system->thresholds[0] > 0 ||
        system->thresholds[system->n - 1] > 0) {
        return false;
    }
    lv_system_form(system, self->terms);
    if (self->kind != LV_FORM_LOGISTIC) {
        return self->kind == LV_FORM_COMPETITION ? solve_competition(self) : solve_predation(self);
    }
    self->outcome = LV_OUTCOME_COEXISTENCE;
    self->lasts[0] = true;
    self->alone[0] = self->terms[LV_TERM_K1];
    self->alone[1] = 0;
    return self->terms[LV_TERM_R1] > 0 && self->alone[0] > 0 &&
           isfinite(self->terms[LV_TERM_R1] + self->alone[0]);
}

static bool has_start(const lv_system *system)
{
    return !isnan(system->initial[0] + system->initial[system->n - 1]);
}

static bool starts_with_all(const lv_system *system)
{
    return system->initial[0] > 0 && system->initial[system->n - 1] > 0;
}

/* False if the start is too near a separatrix to tell. */
static bool find_survivors(const lv_closed_form *self, const lv_system *system, bool *survivors)
{
    const bool partial = has_start(system) && !starts_with_all(system);
    for (size_t i = 0; i < system->n; i++) {
        survivors[i] = partial ? system->initial[i] > 0 && self->alone[i] > 0 : self->lasts[i];
    }
    if (self->outcome != LV_OUTCOME_BISTABILITY || !starts_with_all(system)) {
        return true;
    }
    const lv_side side = lv_competitors_side(&self->pair, system->initial);
    survivors[0] = side != LV_SIDE_SECOND;
    survivors[1] = side != LV_SIDE_FIRST;
    return side != LV_SIDE_TOO_CLOSE;
}

bool lv_closed_form_applies(lv_system *system)
{
    lv_closed_form self;
    return solve(&self, system);
}

bool lv_closed_form_outcome(lv_system *system, lv_outcome *outcome, bool *survivors)
{
    lv_closed_form self;
    if (!solve(&self, system)) {
        return false;
    }
    *outcome = self.outcome;
    return find_survivors(&self, system, survivors);
}

typedef struct {
    lv_verdict *verdict;
    lv_system *system;
    lv_closed_form *form;
} description;

static const double *keep(const description *self, const double *x)
{
    return LV_COPY(&self->verdict->pool, double, x, self->system->n);
}

/* An attractor through x, which has two entries even for one species, or is NULL for any state that
 * has both. */
static lv_attractor attractor_through(const description *self, lv_attractor_kind kind,
                                      const double *x)
{
    const size_t n = self->system->n;
    bool present[2];
    double state[2];
    for (size_t i = 0; i < 2; i++) {
        present[i] = x == NULL || x[i] > 0;
        state[i] = x == NULL ? NAN : lv_tidy(x[i]);
    }
    lv_attractor attractor =
        lv_attractor_make(kind, LV_COPY(&self->verdict->pool, bool, present, n));
    attractor.state = x == NULL ? NULL : keep(self, state);
    return attractor;
}

static void add_equilibrium(const description *self, const double x[2])
{
    const size_t n = self->system->n;
    const lv_equilibria *list = &self->verdict->equilibria;
    lv_attractor point = attractor_through(self, LV_ATTRACTOR_EQUILIBRIUM, x);
    double invasion[2] = {0};
    lv_system_flows(self->system, self->system->time.start, x, invasion);
    for (const lv_equilibrium *item = list->items; item < list->items + list->count; item++) {
        if ((item->state[0] > 0) == (x[0] > 0) && (n == 1 || (item->state[1] > 0) == (x[1] > 0))) {
            const double leading = item->eigenvalues[0].re;
            point.return_time = leading < 0 ? lv_tidy(-1 / leading) : INFINITY;
        }
    }
    for (size_t i = 0; i < 2; i++) {
        invasion[i] = x[i] > 0 ? NAN : isinf(point.return_time) ? 0 : lv_tidy(invasion[i]);
    }
    point.invasion = keep(self, invasion);
    lv_verdict_add(self->verdict, &point);
}

static void place_start(const description *self)
{
    lv_closed_form *form = self->form;
    form->side = lv_competitors_side(&form->pair, form->start);
    form->separatrix = lv_competitors_separatrix(&form->pair, form->start[0]);
    self->verdict->reached = form->side < LV_SIDE_NEITHER ? (size_t)form->side : LV_NONE;
    self->verdict->fate = form->side == LV_SIDE_TOO_CLOSE ? LV_FATE_ORDINARY : LV_FATE_SOLVED;
}

static void describe_competitors(const description *self)
{
    const lv_competitors *pair = &self->form->pair;
    const double alone[][2] = {{pair->K[0], 0}, {0, pair->K[1]}};
    const double *start = self->form->start;
    double N[2];
    lv_attractor family;
    switch (pair->rivalry) {
    case LV_RIVALS_COEXIST:
        lv_competitors_interior(pair, N);
        add_equilibrium(self, N);
        break;
    case LV_RIVALS_ONE_WINS:
        add_equilibrium(self, alone[pair->winner]);
        break;
    case LV_RIVALS_BISTABLE:
        add_equilibrium(self, alone[0]);
        add_equilibrium(self, alone[1]);
        if (start != NULL) {
            place_start(self);
        }
        break;
    case LV_RIVALS_NEUTRAL:
        family = attractor_through(self, LV_ATTRACTOR_NEUTRAL_LINE, NULL);
        family.ends[0] = keep(self, alone[0]);
        family.ends[1] = keep(self, alone[1]);
        if (start != NULL) {
            lv_competitors_neutral_point(pair, start, N);
            family.state = keep(self, N);
        }
        lv_verdict_add(self->verdict, &family);
        break;
    case LV_RIVALS_UNBOUNDED:
        family = attractor_through(self, LV_ATTRACTOR_UNBOUNDED, NULL);
        family.diverges = family.present;
        lv_verdict_add(self->verdict, &family);
        break;
    }
}

/* The period and range of an orbit that a formula gives, and its second Floquet multiplier. */
static void set_swing(const description *self, lv_attractor *orbit, lv_swing swing,
                      double multiplier)
{
    const lv_complex floquet[] = {{1, 0}, {multiplier, 0}};
    self->form->swing = swing;
    orbit->period = swing.period;
    orbit->min =
        keep(self, (double[]){lv_tidy(exp(swing.log_min[0])), lv_tidy(exp(swing.log_min[1]))});
    orbit->max =
        keep(self, (double[]){lv_tidy(exp(swing.log_max[0])), lv_tidy(exp(swing.log_max[1]))});
    orbit->floquet = LV_COPY(&self->verdict->pool, lv_complex, floquet, 2);
    orbit->floquet_count = 2;
}

/* How far H strays in the run that `lvsim run` would make, or in one period if there is none. */
static bool measure_drift(const description *self, lv_attractor *orbit, lv_error *err)
{
    const lv_time *time = &self->system->time;
    const double end = time->end > time->start ? time->end : time->start + orbit->period;
    lv_integrator run;
    bool ok = lv_integrator_init(&run, self->system, NULL, err) &&
              lv_integrator_start(&run, time->start, self->form->start, err);
    double drift = 0;
    while (ok && run.t < end && run.steps < MOST_DRIFT_STEPS) {
        double logs[2];
        ok = lv_integrator_step(&run, end, err);
        lv_integrator_coordinates(&run, logs);
        drift = fmax(drift,
                     fabs(lv_predation_conserved(&self->form->predation, logs) - orbit->conserved));
    }
    orbit->drift = ok ? drift : NAN;
    self->form->drift_time = run.t;
    ok = ok || run.stop != LV_STOP_NONE; /* the verdict does not rest on the run */
    lv_integrator_free(&run);
    return ok;
}

static bool add_closed_orbits(const description *self, lv_error *err)
{
    const lv_predation *form = &self->form->predation;
    const double *start = self->form->start;
    lv_attractor orbit = attractor_through(self, LV_ATTRACTOR_NEUTRAL_CYCLE, start);
    orbit.small_period = 2 * M_PI / (sqrt(form->alpha) * sqrt(form->gamma));
    orbit.mean = keep(self, (double[]){lv_tidy(form->x), lv_tidy(form->y)});
    if (start != NULL) {
        orbit.conserved = lv_predation_conserved(form, (double[]){log(start[0]), log(start[1])});
        set_swing(self, &orbit, lv_predation_orbit(form, start), 1);
        if (!measure_drift(self, &orbit, err)) {
            return false;
        }
    }
    lv_verdict_add(self->verdict, &orbit);
    return true;
}

static bool add_limit_cycle(const description *self, lv_error *err)
{
    const lv_predation *form = &self->form->predation;
    double size = 0;
    const lv_swing swing = lv_predation_small_cycle(form, &size);
    const double peak = exp(swing.log_max[0]);
    lv_attractor cycle;
    bool found = false;
    if (size > TINY_CYCLE && !lv_cycle_find(self->system, (double[]){fmin(peak, form->K), form->y},
                                            &self->verdict->pool, &cycle, &found, err)) {
        return false;
    }
    if (!found && size < SMALL_CYCLE) {
        /* It draws orbits in as fast as the equilibrium, whose trace is -p, drives them out. */
        cycle = attractor_through(self, LV_ATTRACTOR_LIMIT_CYCLE, (double[]){peak, form->y});
        set_swing(self, &cycle, swing, exp(form->p * swing.period));
        cycle.mean = keep(self, (double[]){form->x, form->y});
        cycle.return_time = -1 / form->p;
    } else if (!found) {
        cycle = attractor_through(self, LV_ATTRACTOR_LIMIT_CYCLE, NULL);
    }
    lv_verdict_add(self->verdict, &cycle);
    self->verdict->reached = self->form->is_at_rest ? LV_NONE : self->verdict->reached;
    return true;
}

static bool describe_predation(const description *self, lv_error *err)
{
    const lv_predation *form = &self->form->predation;
    const double *start = self->form->start;
    self->form->is_at_rest =
        start != NULL && lv_compare(start[0], form->x) == 0 && lv_compare(start[1], form->y) == 0;
    if (form->fate == LV_PREDATOR_ORBITS) {
        return add_closed_orbits(self, err);
    }
    if (form->fate == LV_PREDATOR_CYCLES) {
        return add_limit_cycle(self, err);
    }
    add_equilibrium(self, form->fate == LV_PREDATOR_SETTLES ? (double[]){form->x, form->y}
                                                            : (double[]){form->K, 0});
    return true;
}

/* A species that starts at zero stays there, and the other goes its own way. */
static void follow_partial_start(const description *self)
{
    const lv_system *system = self->system;
    lv_verdict *verdict = self->verdict;
    const size_t present = system->initial[0] > 0 ? 0 : system->n - 1;
    self->form->only_species = system->initial[present] > 0 ? present : LV_NONE;
    for (size_t k = 0; k < verdict->attractor_count && system->initial[present] > 0; k++) {
        lv_attractor *attractor = &verdict->attractors[k];
        if (attractor->kind == LV_ATTRACTOR_NEUTRAL_LINE) {
            attractor->state = attractor->ends[present];
            verdict->reached = k;
        } else if (attractor->present[present] && !attractor->present[1 - present]) {
            verdict->reached = k;
        }
    }
}

bool lv_closed_form_verdict(lv_verdict *verdict, lv_system *system, lv_error *err)
{
    lv_closed_form *form = LV_NEW(&verdict->pool, lv_closed_form, 1);
    double *parameters = LV_NEW(&verdict->pool, double, system->model->slot_count);
    bool *survivors = LV_NEW(&verdict->pool, bool, system->n);
    const description self = {verdict, system, form};
    if (!lv_pool_check(&verdict->pool, err) ||
        !lv_equilibria_find(&verdict->equilibria, system, NULL, err)) {
        return false;
    }
    if (!solve(form, system)) {
        return lv_fail(err, "%s has no closed form", system->model->source);
    }
    for (size_t slot = 0; slot < system->model->slot_count; slot++) {
        parameters[slot] = lv_system_parameter(system, slot, system->time.start);
    }
    form->parameters = parameters;
    form->start = starts_with_all(system) ? keep(&self, system->initial) : NULL;
    form->start_time = system->time.start;
    verdict->closed_form = form;
    verdict->outcome = form->outcome;
    verdict->basis = LV_BASIS_ANALYTIC;
    verdict->reached = form->start != NULL ? 0 : LV_NONE;
    verdict->fate = has_start(system) ? LV_FATE_SOLVED : LV_FATE_ORDINARY;
    verdict->survivors =
        has_start(system) && find_survivors(form, system, survivors) ? survivors : NULL;
    if (form->kind == LV_FORM_LOGISTIC) {
        add_equilibrium(&self, form->alone);
    } else if (form->kind == LV_FORM_COMPETITION) {
        describe_competitors(&self);
    } else if (!describe_predation(&self, err)) {
        return false;
    }
    if (!verdict->pool.failed && has_start(system) && !starts_with_all(system)) {
        follow_partial_start(&self);
    }
    return lv_pool_check(&verdict->pool, err);
}
