#include "analysis/textbook/closed_form.h"

#include "analysis/textbook/lesson.h"

#include <math.h>

enum {
    DIGITS = 6
};

typedef struct {
    lv_form_kind kind;
    double terms[LV_TERM_COUNT];
    lv_competitors pair;
    lv_predation predation;
    lv_outcome outcome;
    bool lasts[2];   /* on the only attractor; neither, if there are two */
    double alone[2]; /* where each species ends without the other: zero, its K or infinity */
} solution;

static bool solve_competition(solution *self)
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

static bool solve_predation(solution *self)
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

static bool solve(solution *self, lv_system *system)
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
static bool find_survivors(const solution *self, const lv_system *system, bool *survivors)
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
    solution self;
    return solve(&self, system);
}

bool lv_closed_form_outcome(lv_system *system, lv_outcome *outcome, bool *survivors)
{
    solution self;
    if (!solve(&self, system)) {
        return false;
    }
    *outcome = self.outcome;
    return find_survivors(&self, system, survivors);
}

/* A species that starts at zero stays there, and the other goes its own way. */
static void follow_partial_start(const solution *self, lv_lesson *lesson)
{
    const lv_system *system = lesson->system;
    lv_verdict *verdict = lesson->verdict;
    const size_t present = system->initial[0] > 0 ? 0 : system->n - 1;
    if (system->initial[present] == 0) {
        verdict->fate = "The start is empty, and stays so.";
        return;
    }
    const double end = self->alone[present];
    verdict->fate = lv_lesson_format(lesson, "The start has no %s, so %s alone %s%s.",
                                     lesson->names[1 - present], lesson->names[present],
                                     end == 0     ? "dies out"
                                     : isinf(end) ? "grows without limit"
                                                  : "settles at ",
                                     end > 0 && isfinite(end) ? lv_lesson_number(lesson, end) : "");
    for (size_t k = 0; k < verdict->attractor_count; k++) {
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
    solution self;
    if (!solve(&self, system)) {
        return lv_fail(err, "%s has no closed form", system->model->source);
    }
    lv_lesson lesson = {.verdict = verdict,
                        .system = system,
                        .names = system->model->species,
                        .letters = system->model->form.letters,
                        .start = starts_with_all(system) ? system->initial : NULL,
                        .digits = DIGITS,
                        .working = {.pool = &verdict->pool}};
    verdict->outcome = self.outcome;
    verdict->basis = LV_BASIS_ANALYTIC;
    verdict->reached = LV_NONE;
    if (!lv_equilibria_find(&verdict->equilibria, system, NULL, err)) {
        return false;
    }
    if (self.kind == LV_FORM_LOGISTIC) {
        lv_lesson_on_logistic(&lesson, self.terms[LV_TERM_R1], self.terms[LV_TERM_K1]);
    } else if (self.kind == LV_FORM_COMPETITION) {
        lv_lesson_on_competitors(&lesson, &self.pair);
    } else if (!lv_lesson_on_predation(&lesson, &self.predation, err)) {
        return false;
    }
    verdict->working = lv_text_string(&lesson.working);
    bool *survivors = LV_NEW(&verdict->pool, bool, system->n);
    if (!lv_pool_check(&verdict->pool, err)) {
        return false;
    }
    if (has_start(system) && find_survivors(&self, system, survivors)) {
        verdict->survivors = survivors;
    }
    if (has_start(system) && !starts_with_all(system)) {
        follow_partial_start(&self, &lesson);
    }
    return lv_pool_check(&verdict->pool, err);
}
