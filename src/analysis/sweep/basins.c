/* The attractors are found once. A case has reached one when its range over the second half of a
 * run is the attractor's own; those that have not are run again for longer. */
#include "analysis/sweep/basins.h"

#include "model/structure/scales.h"

enum {
    ROUNDS = 6,
    LENGTHENING = 4 /* of the run, from one round to the next */
};

/* In the slowest of the system's natural times: long enough for most transients. */
static const double FIRST_SPAN = 32;

/* How near a case's range must be to an attractor's, as a share of each state's scale. Only a very
 * long run would fill the range of a chaotic one. */
static const double RANGE_TOLERANCE = 0.01, CHAOTIC_RANGE_TOLERANCE = 0.1;

typedef struct {
    lv_pool pool;
    const lv_sweep *sweep;
    lv_system system;
    double *scale;     /* of each state: the most that it has on any attractor */
    size_t *unsettled; /* cases */
    size_t count;
} search;

static const double *lowest(const lv_attractor *attractor)
{
    return attractor->min != NULL ? attractor->min : attractor->state;
}

static const double *highest(const lv_attractor *attractor)
{
    return attractor->max != NULL ? attractor->max : attractor->state;
}

static bool are_separate(const lv_verdict *verdict)
{
    for (size_t a = 0; a < verdict->attractor_count; a++) {
        const lv_attractor_kind kind = verdict->attractors[a].kind;
        if (kind == LV_ATTRACTOR_NEUTRAL_LINE || kind == LV_ATTRACTOR_NEUTRAL_CYCLE ||
            kind == LV_ATTRACTOR_HETEROCLINIC) {
            return false;
        }
    }
    return verdict->attractor_count > 0 && !verdict->conserves_totals;
}

static bool has_reached(const search *s, const lv_sweep_row *row, const lv_attractor *attractor)
{
    if (attractor->kind == LV_ATTRACTOR_UNBOUNDED || row->failure != NULL) {
        return attractor->kind == LV_ATTRACTOR_UNBOUNDED && row->stop == LV_STOP_BLOW_UP;
    }
    const double *low = lowest(attractor), *high = highest(attractor);
    const double share =
        attractor->kind == LV_ATTRACTOR_CHAOS ? CHAOTIC_RANGE_TOLERANCE : RANGE_TOLERANCE;
    bool is_near = low != NULL;
    for (size_t i = 0; is_near && i < s->system.n; i++) {
        const double min = row->summary.of[LV_STATISTIC_MIN][i];
        const double max = row->summary.of[LV_STATISTIC_MAX][i];
        const bool is_invading =
            !attractor->present[i] && max > min && row->summary.of[LV_STATISTIC_FINAL][i] == max;
        is_near =
            !is_invading && fmax(fabs(min - low[i]), fabs(max - high[i])) <= share * s->scale[i];
    }
    return is_near;
}

/* Runs the unsettled cases for this long, and keeps on the list those that reach no attractor. */
static bool run_unsettled(lv_basins *self, search *s, double span, lv_error *err)
{
    const lv_verdict *verdict = &self->verdict;
    const lv_sweep_request request = {
        {LV_STATISTIC_FINAL, LV_STATISTIC_MIN, LV_STATISTIC_MAX}, 3, span / 2};
    s->system.time = (lv_time){.start = s->system.time.start, .end = s->system.time.start + span};
    lv_cases cases = *s->sweep->cases;
    cases.subset = s->unsettled;
    cases.count = s->count;
    lv_sweep again;
    lv_sweeper sweeper = {0};
    bool ok = lv_sweep_init(&again, &s->system, &cases, &request, err) &&
              lv_sweeper_init(&sweeper, &again, err);
    s->count = 0;
    for (size_t r = 0; ok && r < cases.count; r++) {
        const size_t block = again.most_block, rest = cases.count - r, index = s->unsettled[r];
        ok = r % block != 0 || lv_sweeper_solve(&sweeper, r, 1, rest < block ? rest : block, err);
        const lv_sweep_row *row = &sweeper.rows[r % block];
        size_t a = 0;
        while (ok && a < verdict->attractor_count &&
               !has_reached(s, row, &verdict->attractors[a])) {
            a++;
        }
        self->reached[index] = a;
        if (a == verdict->attractor_count && row->failure == NULL) {
            s->unsettled[s->count++] = index;
        }
    }
    lv_sweeper_free(&sweeper);
    lv_sweep_free(&again);
    return ok;
}

static void measure_attractors(search *s, const lv_verdict *verdict, const lv_scales *scales)
{
    for (size_t i = 0; i < s->system.n; i++) {
        for (size_t a = 0; a < verdict->attractor_count; a++) {
            const lv_attractor *attractor = &verdict->attractors[a];
            if (lowest(attractor) != NULL) {
                const double size = fmax(fabs(lowest(attractor)[i]), fabs(highest(attractor)[i]));
                s->scale[i] = fmax(s->scale[i], size);
            }
        }
        s->scale[i] = s->scale[i] > 0 ? s->scale[i] : scales->state[i];
    }
}

static bool follow_cases(lv_basins *self, search *s, lv_error *err)
{
    s->count = (size_t)s->sweep->cases->count;
    s->unsettled = LV_NEW(&s->pool, size_t, s->count);
    s->scale = LV_NEW(&s->pool, double, s->system.n);
    self->reached = LV_NEW(&self->verdict.pool, size_t, s->count);
    lv_scales scales;
    if (!lv_pool_check(&s->pool, err) || !lv_pool_check(&self->verdict.pool, err) ||
        !lv_scales_find(&scales, &s->pool, &s->system, err)) {
        return false;
    }
    for (size_t r = 0; r < s->count; r++) {
        s->unsettled[r] = r;
    }
    measure_attractors(s, &self->verdict, &scales);
    /* The later half of a run must come after the experiment that the model describes. */
    const lv_time *time = &s->system.time;
    const bool has_history = s->system.model->is_forced || s->system.model->event_count > 0;
    double span = fmax(FIRST_SPAN * scales.slow, has_history ? 2 * (time->end - time->start) : 0);
    const lv_forcing_period *forcing = &self->verdict.premises.forcing;
    if (has_history) {
        span = fmax(
            span, 2 * (forcing->start - forcing->fading - time->start + fmax(forcing->period, 0)));
    }
    for (int round = 0; round < ROUNDS && s->count > 0; round++) {
        if (!run_unsettled(self, s, span, err)) {
            return false;
        }
        span *= LENGTHENING;
    }
    return true;
}

bool lv_basins_find(lv_basins *self, const lv_sweep *sweep, size_t threads, lv_error *err)
{
    *self = (lv_basins){0};
    search s = {.sweep = sweep};
    const bool ok = lv_system_copy(&s.system, sweep->system, err) &&
                    lv_verdict_find(&self->verdict, &s.system, threads, err) &&
                    (!are_separate(&self->verdict) || follow_cases(self, &s, err));
    lv_system_free(&s.system);
    lv_pool_free(&s.pool);
    return ok;
}

void lv_basins_free(lv_basins *self)
{
    lv_verdict_free(&self->verdict);
    *self = (lv_basins){0};
}
