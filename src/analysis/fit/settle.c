/* Two devices make the problem smooth again. With the counts next to the jumps left out, the rest
 * can move the jumps past them. And a jump that is tied to one side of a count lets the descent
 * follow the edge, as in an active-set method. Either is kept only if the true misfit falls. */
#include "analysis/fit/settle.h"

#include <math.h>
#include <string.h>

enum {
    MOST_MOVES = 12, /* from one edge to another */
    MOST_OMISSIONS = 3
};

/* In the problem's time scale: how far from its count a tie holds a switch, at first and in a
 * precise stage at last. One that is within a few times that is on the edge. */
static const double LOOSE_LAG = 1e-3, TIGHT_LAG = 1e-5, EDGE_IN_LAGS = 5;
/* A switch that strays this many lags from its tie doubles the cost. */
static const double TIE_SLACK = 3;
/* The share of the cost that such a lag can account for, in a rough stage and in a precise one. */
static const double LOOSE_DOUBT = 1e-3, TIGHT_DOUBT = 1e-4;
/* A count may be on the wrong side of a jump if its time has this many times its share of the cost.
 */
static const double OUTLIER = 4;

typedef struct {
    lv_pool pool;
    lv_fitter *fitter;
    const lv_problem *problem;
    const lv_stage *stage;

    size_t time_count;      /* in the stage's series */
    double *costs, *doubts; /* for each time: see survey */
    double *tied, *freed, *hopped;
    bool *left_out;
    lv_tie ties[LV_MOST_TIES];
    size_t tie_count;
    bool is_on_edge; /* and not just near one */
} settling;

static double last_lag(const lv_stage *stage, const lv_problem *problem)
{
    return (stage->is_precise ? TIGHT_LAG : LOOSE_LAG) * problem->time_scale;
}

bool lv_fitter_is_on_edge(const lv_fitter *self, const lv_stage *stage, size_t time)
{
    return fabs(self->lags[time]) < EDGE_IN_LAGS * last_lag(stage, self->problem);
}

static void copy(const settling *self, double *to, const double *from)
{
    memcpy(to, from, self->problem->unknown_count * sizeof *to);
}

static double cost_at(const settling *self, const double *u)
{
    return lv_fitter_cost(self->fitter, self->stage, u);
}

/* Finds the lags; and for each time its cost, and how much the integration that found the lags
 * disagrees about its residuals. */
static bool survey(settling *self, const double *u)
{
    const lv_problem *problem = self->problem;
    const lv_group *group = lv_stage_group(self->stage, problem);
    lv_fitter *fitter = self->fitter;
    for (size_t time = 0; time < problem->time_count; time++) {
        fitter->lags[time] = INFINITY;
    }
    if (isinf(cost_at(self, u)) || !lv_fitter_differentiate(fitter, self->stage, u)) {
        return false;
    }
    for (size_t g = 0; g < group->series_count; g++) {
        const lv_fit_series *s = &problem->series[group->series[g]];
        const double *r = fitter->r + s->first_row, *other_r = fitter->other_r + s->first_row;
        for (size_t j = 0, k = 0; j < s->time_count; j++) {
            const size_t time = s->first_time + j;
            self->costs[time] = self->doubts[time] = 0;
            for (; k < s->count && s->counts[k].t == s->times[j]; k++) {
                self->costs[time] += r[k] * r[k];
                self->doubts[time] += fabs(r[k] - other_r[k]);
            }
        }
    }
    return true;
}

/* Whether the nearest switch comes after a count (1) or before it (-1). Right at an edge, the two
 * integrations may differ on that, and the one without derivatives decides. */
static double side_of(const settling *self, size_t time)
{
    const bool differs = self->doubts[time] > sqrt(lv_stage_rtol(self->stage, self->problem));
    return (self->fitter->lags[time] > 0) != differs ? 1 : -1;
}

/* The worst fitted of the times that have a switch near, if it stands out; or LV_NONE. */
static size_t find_outlier(const settling *self, double cost)
{
    size_t worst = LV_NONE;
    double most = OUTLIER * cost / (double)self->time_count;
    for (size_t time = 0; time < self->problem->time_count; time++) {
        if (isfinite(self->fitter->lags[time]) && self->costs[time] > most) {
            worst = time;
            most = self->costs[time];
        }
    }
    return worst;
}

/* Ties each switch that is near an edge to the side that it is on, and one, unless that is LV_NONE,
 * to the other side. Only the signs of the lags are set. */
static void choose_ties(settling *self, size_t flipped)
{
    self->tie_count = 0;
    self->is_on_edge = false;
    if (flipped != LV_NONE) {
        self->ties[self->tie_count++] = (lv_tie){flipped, -side_of(self, flipped)};
    }
    for (size_t time = 0; time < self->problem->time_count && self->tie_count < LV_MOST_TIES;
         time++) {
        if (time != flipped &&
            fabs(self->fitter->lags[time]) < EDGE_IN_LAGS * LOOSE_LAG * self->problem->time_scale) {
            self->ties[self->tie_count++] = (lv_tie){time, side_of(self, time)};
            self->is_on_edge |= lv_fitter_is_on_edge(self->fitter, self->stage, time);
        }
    }
}

static lv_descent descend_tied(settling *self, double lag, double cost, double *u)
{
    lv_stage stage = *self->stage;
    stage.ties = self->ties;
    stage.tie_count = self->tie_count;
    stage.tie_weight = sqrt(cost) / (TIE_SLACK * lag);
    for (size_t j = 0; j < self->tie_count; j++) {
        self->ties[j].lag = copysign(lag, self->ties[j].lag);
    }
    const bool settled = lv_fitter_descend(self->fitter, &stage, u).settled;
    return (lv_descent){cost_at(self, u), settled};
}

/* Descends with the ties, and then without. A point that is tied is preferred to one that is hardly
 * better but right on the edge, where rounding decides the side. Returns whether it gained. */
static bool try_ties(settling *self, double *u, lv_descent *end)
{
    const lv_stage *stage = self->stage;
    const double doubt = (stage->is_precise ? TIGHT_DOUBT : LOOSE_DOUBT) * end->cost;
    if (self->tie_count == 0) {
        return false;
    }
    copy(self, self->tied, u);
    lv_descent found =
        descend_tied(self, LOOSE_LAG * self->problem->time_scale, end->cost, self->tied);
    if (stage->is_precise && isfinite(found.cost)) {
        found = descend_tied(self, last_lag(stage, self->problem), found.cost, self->tied);
    }
    copy(self, self->freed, self->tied);
    const lv_descent freed = lv_fitter_descend(self->fitter, stage, self->freed);
    const bool has_left = freed.cost < found.cost - doubt;
    found = has_left ? freed : found;
    const bool has_gained = found.cost < end->cost - doubt;
    if (found.cost < end->cost + (self->is_on_edge ? doubt : 0)) {
        copy(self, u, has_left ? self->freed : self->tied);
        *end = found;
    }
    return has_gained;
}

/* Whether the curves that are counted may jump, and not just bend. */
static bool has_cliffs(const lv_problem *problem)
{
    return problem->first_output != LV_NONE || lv_problem_has_trigger(problem, LV_NONE);
}

static bool try_flip(settling *self, double *u, lv_descent *end)
{
    const size_t outlier =
        has_cliffs(self->problem) && survey(self, u) ? find_outlier(self, end->cost) : LV_NONE;
    if (outlier == LV_NONE) {
        return false;
    }
    choose_ties(self, outlier);
    return try_ties(self, u, end);
}

static lv_descent follow_edges(settling *self, double *u, lv_descent end)
{
    bool has_gained = isfinite(end.cost);
    for (int k = 0; k < MOST_MOVES && has_gained && survey(self, u); k++) {
        choose_ties(self, LV_NONE);
        has_gained = try_ties(self, u, &end) || try_flip(self, u, &end);
    }
    return end;
}

/* Leaves out the times that the switches are now nearest to. False if that changes nothing, or
 * would leave too few. */
static bool choose_omissions(settling *self)
{
    bool has_changed = false;
    size_t count = 0;
    for (size_t time = 0; time < self->problem->time_count; time++) {
        const bool is_near = isfinite(self->fitter->lags[time]);
        has_changed |= is_near != self->left_out[time];
        self->left_out[time] = is_near;
        count += is_near;
    }
    return has_changed && 2 * count <= self->time_count;
}

/* Where the other counts lead, in `hopped`; its cost is infinite if none was left out. */
static lv_descent hop(settling *self, const double *u)
{
    lv_stage stage = *self->stage;
    stage.left_out = self->left_out;
    copy(self, self->hopped, u);
    int rounds = 0;
    for (; rounds < MOST_OMISSIONS && survey(self, self->hopped) && choose_omissions(self);
         rounds++) {
        lv_fitter_descend(self->fitter, &stage, self->hopped);
    }
    return rounds == 0 ? (lv_descent){INFINITY, false}
                       : follow_edges(self, self->hopped,
                                      lv_fitter_descend(self->fitter, self->stage, self->hopped));
}

static lv_descent settle(settling *self, double *u, lv_descent end)
{
    const lv_descent far = has_cliffs(self->problem) ? hop(self, u) : (lv_descent){INFINITY, false};
    if (far.cost < end.cost) {
        copy(self, u, self->hopped);
        return far;
    }
    return follow_edges(self, u, end);
}

lv_descent lv_fitter_settle(lv_fitter *self, const lv_stage *stage, double *u, lv_descent end)
{
    const lv_problem *problem = self->problem;
    if (!problem->has_switches || lv_misfit_is_of_growth(stage->misfit) || isinf(end.cost) ||
        lv_watch_stops(problem->options.watch) || end.cost < lv_stage_noise(stage, problem)) {
        return end;
    }
    const lv_group *group = lv_stage_group(stage, problem);
    const size_t columns = problem->unknown_count;
    settling all = {.fitter = self, .problem = problem, .stage = stage};
    for (size_t k = 0; k < group->series_count; k++) {
        all.time_count += problem->series[group->series[k]].time_count;
    }
    all.costs = LV_NEW(&all.pool, double, problem->time_count);
    all.doubts = LV_NEW(&all.pool, double, problem->time_count);
    all.left_out = LV_NEW(&all.pool, bool, problem->time_count);
    all.tied = LV_NEW(&all.pool, double, columns);
    all.freed = LV_NEW(&all.pool, double, columns);
    all.hopped = LV_NEW(&all.pool, double, columns);
    self->pool.failed |= all.pool.failed;
    end = all.pool.failed ? end : settle(&all, u, end);
    lv_pool_free(&all.pool);
    return end;
}
