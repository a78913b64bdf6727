#include "analysis/fit/start.h"

#include "analysis/fit/periodogram.h"

#include <math.h>
#include <string.h>

enum {
    REDRAWS = 8,      /* of a start at which the model fails */
    MOST_STAGES = 16, /* of one approach */
    FIRST_TUNED = 4   /* the number of the first start from the periodogram */
};

/* From one stage to the next, the nudge weakens, or the horizon grows, by these factors. */
static const double NUDGE_EASING = 4, HORIZON_GROWTH = 2;

/* The way from a start to the real problem. */
typedef enum {
    DIRECT,
    NUDGED, /* the curves are nudged towards the counts, ever more weakly */
    GROWN,  /* the first counts are fitted, then ever more */
} approach;

typedef struct {
    double spread; /* of the random displacement of each parameter's coordinate */
    approach approach;
    bool from_given;   /* uses the model file's values, where it has them */
    bool as_rivals;    /* the species are alike, and compete */
    bool match_growth; /* first */
    size_t peak;       /* 0, or the number of one in the periodogram that it is tuned to */
} recipe;

static bool has_given_values(const lv_problem *problem)
{
    for (size_t k = 0; k < problem->parameter_count; k++) {
        if (!isnan(problem->parameters[k].given)) {
            return true;
        }
    }
    return false;
}

static bool has_rivals(const lv_problem *problem)
{
    bool has = false;
    for (size_t k = 0; k < problem->parameter_count; k++) {
        has = has || problem->parameters[k].guess == 0;
    }
    return has;
}

static recipe recipe_for(const lv_problem *problem, size_t start)
{
    static const recipe PLAIN = {.match_growth = true, .approach = NUDGED};
    static const recipe GIVEN[] = {{.from_given = true}, {.from_given = true, .approach = NUDGED}};
    static const recipe CYCLE[] = {
        {.spread = 1, .approach = NUDGED, .match_growth = true},
        {.spread = 1, .approach = NUDGED},
        {.spread = 1, .approach = GROWN},
        {.spread = 1, .approach = DIRECT, .match_growth = true},
        {.spread = 1, .approach = NUDGED, .from_given = true},
        {.spread = 2, .approach = GROWN, .match_growth = true},
        {.spread = 2, .approach = NUDGED},
        {.spread = 1, .approach = GROWN, .from_given = true},
        {.spread = 1, .approach = DIRECT},
    };
    if (start == 0) {
        return PLAIN;
    }
    const size_t given = has_given_values(problem) ? LV_COUNT(GIVEN) : 0;
    if (start <= given) {
        return GIVEN[start - 1];
    }
    if (start == given + 1 && has_rivals(problem)) {
        return (recipe){.as_rivals = true};
    }
    if (start >= FIRST_TUNED && start < FIRST_TUNED + problem->peak_count) {
        return (recipe){.approach = problem->model->is_forced ? DIRECT : NUDGED,
                        .match_growth = !problem->model->is_forced,
                        .peak = start - FIRST_TUNED + 1};
    }
    return CYCLE[start % LV_COUNT(CYCLE)];
}

/* Places those that are at jumps, or else the others. One that is also in the terms, as K is in
 * N > K/2, is left to them every other time. */
static void place_thresholds(lv_fitter *fitter, const lv_group *group, const recipe *how,
                             bool at_jumps, lv_random *random, double *u)
{
    const lv_problem *problem = fitter->problem;
    for (size_t k = 0; k < problem->threshold_count; k++) {
        const lv_threshold *threshold = &problem->thresholds[k];
        const bool is_given = how->from_given && how->spread == 0 &&
                              !isnan(problem->parameters[threshold->parameter].given);
        if (threshold->is_at_jump == at_jumps && !is_given &&
            (!threshold->is_elsewhere || lv_random_normal(random) > 0)) {
            lv_placer_place(&fitter->team->placer, k, group, random, u);
        }
    }
}

/* One that no series depends on keeps any value that the model gives. */
static double guessed_coordinate(const lv_problem *problem, size_t k, const recipe *how)
{
    const lv_unknown *unknown = &problem->unknowns[k];
    double value = unknown->guess;
    if ((how->from_given || unknown->is_idle) && !isnan(unknown->given)) {
        value = unknown->given;
    } else if (how->as_rivals && unknown->parameter != LV_NONE && !unknown->is_idle) {
        value = problem->parameters[unknown->parameter].as_rival;
    }
    return lv_unknown_confine(unknown, lv_unknown_coordinate(unknown, value));
}

void lv_problem_guess(const lv_problem *self, double *u)
{
    for (size_t k = 0; k < self->unknown_count; k++) {
        u[k] = guessed_coordinate(self, k, &(recipe){0});
    }
}

/* A displacement that would leave the bounds goes the other way. */
static void draw(lv_fitter *fitter, const lv_group *group, const recipe *how, lv_random *random,
                 double *u)
{
    const lv_problem *problem = fitter->problem;
    lv_normal_choose(&fitter->normal, group);
    for (size_t j = 0; j < fitter->normal.moving_count; j++) {
        const size_t k = fitter->normal.moving[j];
        const lv_unknown *unknown = &problem->unknowns[k];
        const bool is_counted = unknown->parameter == LV_NONE && problem->observed[unknown->index];
        const double centre = guessed_coordinate(problem, k, how);
        const double shift =
            is_counted || unknown->is_idle ? 0 : how->spread * lv_random_normal(random);
        const bool is_inside = lv_unknown_confine(unknown, centre + shift) == centre + shift;
        u[k] = lv_unknown_confine(unknown, is_inside ? centre + shift : centre - shift);
    }
}

/* A nudge needs counts of states. It restarts the integrator, which would forget what events had
 * done to parameters, and it may carry the state past a trigger. */
static bool can_nudge(const lv_problem *problem)
{
    bool can = memchr(problem->observed, true, problem->n) != NULL &&
               problem->options.loss != LV_LOSS_PROPORTIONS &&
               !lv_problem_has_trigger(problem, LV_NONE);
    for (size_t k = 0; can && k < problem->experiment.part_count; k++) {
        can = !lv_model_sets_parameters(&problem->experiment.parts[k].model, false, 0);
    }
    return can;
}

/* Continuation from an easy problem towards the real one, in the time of relaxation or the horizon.
 */
static void ease_in(lv_fitter *fitter, const lv_group *group, approach way, double *u)
{
    const lv_problem *problem = fitter->problem;
    const bool nudges = way == NUDGED && can_nudge(problem);
    lv_stage stage = lv_easy_stage(problem, group, LV_MISFIT_LEVELS);
    double *time = nudges ? &stage.relaxation : &stage.horizon;
    const double factor = nudges ? NUDGE_EASING : HORIZON_GROWTH;
    *time = nudges ? problem->time_scale / NUDGE_EASING : problem->time_scale * HORIZON_GROWTH;
    lv_descent end = {0};
    for (int k = 0; k < MOST_STAGES && *time < problem->span && isfinite(end.cost); k++) {
        end = lv_fitter_descend(fitter, &stage, u);
        *time *= factor;
    }
}

void lv_fitter_try_start(lv_fitter *self, const lv_group *group, size_t number, lv_fit_attempt *out)
{
    const lv_problem *problem = self->problem;
    recipe how = recipe_for(problem, number);
    /* Jumps show in the counts only against the growth between them. */
    how.match_growth |= lv_problem_has_trigger(problem, LV_NONE) && how.spread == 1;
    lv_random random = lv_random_start(problem->options.seed, number);
    const lv_stage growth = lv_easy_stage(problem, group, LV_MISFIT_CHANGES);
    const lv_stage rough = lv_rough_stage(problem, group);
    lv_error_set(&self->failure, LV_FAILED, "the starting values are out of range");
    self->work = 0;
    out->cost = INFINITY;
    for (int k = 0; k < (how.spread > 0 ? REDRAWS : 1) && isinf(out->cost); k++) {
        draw(self, group, &how, &random, out->u);
        place_thresholds(self, group, &how, false, &random, out->u);
        if (how.match_growth && problem->flow_count > 0) {
            lv_fitter_descend(self, &growth, out->u);
        }
        place_thresholds(self, group, &how, true, &random, out->u);
        if (how.approach != DIRECT && problem->options.method == LV_FIT_TRAJECTORY) {
            ease_in(self, group, how.approach, out->u);
        }
        if (how.peak > 0) {
            lv_problem_tune(problem, how.peak - 1, self->normal.moving, self->normal.moving_count,
                            &self->team->whole, &self->pool, out->u);
        }
        out->cost = lv_fitter_descend(self, &rough, out->u).cost;
        if (rough.proximal_weight > 0 && isfinite(out->cost)) {
            out->cost = lv_fitter_cost(self, &rough, out->u);
        }
    }
    out->steps = self->steps;
    out->work = self->work;
    out->failure = self->failure;
}
