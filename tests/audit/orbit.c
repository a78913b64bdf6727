#include "orbit.h"

#include "stepper.h"

#include <math.h>
#include <string.h>

static const struct {
    double tolerance; /* of a step, in a level */
    double closure;   /* the gap in the levels at which an orbit has closed or is at rest */
    size_t steps;
    double ceiling; /* the level that counts as unbounded */
    double depth;   /* of a trough that, if troughs still deepen, counts as heteroclinic */
    size_t waits;   /* the least number of saddles seen before that */
} looks[LOOKS] = {
    {1e-6, 3e-5, 8000, 25, 1e3, 16},
    {1e-7, 3e-6, 80000, 40, 3e3, 32},
    {1e-9, 1e-7, 1500000, 80, 1e6, 120},
};

/* A species below this level, about 1e-7, is absent: it moves the others by less than a closure. */
static const double ABSENT = -16;
/* An invader deeper than this is brought up in one stroke, to the second level. */
static const double WORTH_A_WAIT = -150, ARRIVAL = -25;
/* A species this far down at the end of an irregular orbit is not in a mere trough. */
static const double LOST = -2000;
/* An unforced orbit is tested for rest over this time. Rates are of order 1. */
static const double REST_TIME = 20;
/* An orbit that alternates about a cycle closes first after several rounds of it. A return within
 * this many closures counts as a round. */
static const double NEARLY = 100;
/* The neighbour's distance: well above rounding, and small enough to stay linear. */
static const double SEPARATION = 1e-7;
/* Regular motion parts neighbours in proportion to time at most, so by less than e^12 here. */
static const double REGULAR_STRETCH = 12, CHAOTIC_STRETCH = 20;
/* On a torus, the ranges in two successive spans agree to this fraction. */
static const double STEADY_RANGE = 0.02;
/* From deeper than this, rounding would decide where an invader lands. */
static const double COARSE_DEPTH = 1e9;
/* Troughs that deepen for ever would overflow past this. */
static const double DEEPEST = 1e200;

enum {
    MOST_WAITS = 1024,
    FIRST_LAP_STEPS = 50,
    MOST_LAP_STEPS = 50000,
    RESCALING_STEPS = 8,
    LANDING_STEPS = 4,
    CLOSURES = 2, /* a chaotic orbit may close once by chance */
};

/* What has been seen since a marked point. */
typedef struct {
    point mark;
    double time;
    size_t steps;
    double low[MOST_SPECIES], high[MOST_SPECIES], area[MOST_SPECIES], rise[MOST_SPECIES];
} span;

/* An orbit's long stay at a saddle. */
typedef struct {
    species_set residents;
    double depth; /* of the invader that ends it */
    double level[MOST_SPECIES];
} stay;

typedef struct {
    const model *m;
    size_t look;
    point now, before;
    double h;
    span recent;      /* one season, or REST_TIME */
    span lap;         /* in which a cycle may close; each is longer than the last */
    size_t lap_steps; /* at which the lap starts anew */
    size_t closures;
    double round;     /* when the lap first came nearly back to its mark, or 0 */
    bool is_at_mark;  /* the last step ended on the plane through the lap's mark */
    span quarters[2]; /* the last two quarters of the steps */
    point neighbour;
    double stretch; /* the logarithm of the factor by which the neighbour has parted */
    size_t waits;
    stay *stays; /* one for each wait */
    orbit_end end;
} orbit;

static void span_start(const model *m, span *s, const point *p)
{
    s->mark = *p;
    s->time = 0;
    s->steps = 0;
    for (size_t i = 0; i < m->n; i++) {
        s->low[i] = s->high[i] = p->level[i];
        s->area[i] = s->rise[i] = 0;
    }
}

static void span_extend(const model *m, span *s, const point *p, double h)
{
    s->time += h;
    s->steps++;
    for (size_t i = 0; i < m->n; i++) {
        s->low[i] = p->level[i] < s->low[i] ? p->level[i] : s->low[i];
        s->high[i] = p->level[i] > s->high[i] ? p->level[i] : s->high[i];
        s->area[i] += p->area[i];
        s->rise[i] += p->rise[i];
    }
}

static species_set present_in(const model *m, const span *s)
{
    species_set present = 0;
    for (size_t i = 0; i < m->n; i++) {
        present |= s->high[i] > ABSENT ? set_of(i) : 0;
    }
    return present;
}

/* The largest difference in level among the species present in a span. */
static double gap(const model *m, const span *s, const double *a, const double *b)
{
    double largest = 0;
    for (size_t i = 0; i < m->n; i++) {
        largest = s->high[i] > ABSENT ? fmax(largest, fabs(a[i] - b[i])) : largest;
    }
    return largest;
}

static double range(const model *m, const span *s)
{
    return gap(m, s, s->low, s->high);
}

static void describe(orbit *o, end_kind kind, const span *s)
{
    o->end.kind = kind;
    o->end.survivors = present_in(o->m, s);
    o->end.period = kind == END_CYCLE ? s->time / round(s->time / o->round) : 0;
    for (size_t i = 0; i < o->m->n; i++) {
        o->end.mean[i] = s->area[i] / s->time;
        o->end.highest[i] = exp(s->high[i]);
        o->end.lost |= s->high[i] < LOST ? set_of(i) : 0;
    }
}

static void start_lap(orbit *o, size_t steps)
{
    span_start(o->m, &o->lap, &o->now);
    o->lap_steps = steps < MOST_LAP_STEPS ? steps : MOST_LAP_STEPS;
    o->closures = 0;
    o->round = 0;
}

/* Whether the later half of the waits goes round one sequence of communities, at least twice. */
static bool waits_repeat(const orbit *o)
{
    for (size_t length = 2; length <= o->waits / 4; length++) {
        size_t k = o->waits / 2 + length;
        while (k < o->waits && o->stays[k].residents == o->stays[k - length].residents) {
            k++;
        }
        if (k == o->waits) {
            return true;
        }
    }
    return false;
}

/* Whether every other species stays lower in the last quarter of the waits than in the third. */
static bool outsiders_sink(const orbit *o, species_set members)
{
    for (size_t i = 0; i < o->m->n; i++) {
        double highest[2] = {-INFINITY, -INFINITY};
        for (size_t k = o->waits / 2; k < o->waits; k++) {
            const size_t is_last = k >= 3 * o->waits / 4;
            highest[is_last] = fmax(highest[is_last], o->stays[k].level[i]);
        }
        if (!set_has(members, i) && highest[1] >= highest[0]) {
            return false;
        }
    }
    return true;
}

static bool is_heteroclinic(orbit *o)
{
    double earlier = 0, later = 0;
    species_set returning = 0;
    for (size_t k = 0; k < o->waits; k++) {
        if (k < o->waits / 2) {
            earlier = fmax(earlier, o->stays[k].depth);
        } else {
            later = fmax(later, o->stays[k].depth);
            returning |= o->stays[k].residents;
        }
    }
    const bool is_regular = waits_repeat(o);
    const bool is_seen_enough = o->waits >= looks[o->look].waits * (is_regular ? 1 : 4);
    if (later < DEEPEST && !(is_seen_enough && later > looks[o->look].depth &&
                             later > 2 * earlier && outsiders_sink(o, returning))) {
        return false;
    }
    o->end.kind = END_HETEROCLINIC;
    o->end.survivors = returning;
    o->end.is_regular = is_regular;
    return true;
}

/* The residents repeat themselves over the span, so each absent species changes its level at a
 * steady rate. If none rises, this is the end. Otherwise whole spans are skipped, up to the arrival
 * of the first invader. Returns whether the orbit has ended. */
static bool settle_or_wait(orbit *o, end_kind kind, const span *s)
{
    const model *m = o->m;
    const species_set residents = present_in(m, s);
    double *level = o->now.level, wait = INFINITY;
    size_t first = 0;
    for (size_t i = 0; i < m->n; i++) {
        const double rate = s->rise[i] / s->time;
        if (!set_has(residents, i) && rate > 0 && (ARRIVAL - level[i]) / rate < wait) {
            wait = (ARRIVAL - level[i]) / rate;
            first = i;
        }
    }
    if (wait == INFINITY) {
        describe(o, kind, s);
        o->end.lost = every_species(m) & ~residents;
        return true;
    }
    if (level[first] > WORTH_A_WAIT || wait < s->time || o->waits == MOST_WAITS) {
        return false;
    }
    stay *now = &o->stays[o->waits++];
    now->residents = residents;
    now->depth = -level[first];
    memcpy(now->level, level, sizeof now->level);
    wait = s->time * floor(wait / s->time);
    for (size_t i = 0; i < m->n; i++) {
        level[i] += set_has(residents, i) ? 0 : wait * s->rise[i] / s->time;
    }
    if (now->depth > COARSE_DEPTH) {
        level[first] = ARRIVAL;
    }
    point_update(m, &o->now);
    o->neighbour = o->now;
    start_lap(o, FIRST_LAP_STEPS);
    return is_heteroclinic(o);
}

/* How far a point is ahead of the plane through the lap's mark, across the flow there. */
static double lead(const orbit *o, const point *p)
{
    const point *mark = &o->lap.mark;
    double sum = 0;
    for (size_t i = 0; i < o->m->n; i++) {
        sum += mark->level[i] > ABSENT ? (p->level[i] - mark->level[i]) * mark->rate[i] : 0;
    }
    return sum;
}

/* Shortens the last step, of length h, so that it ends on that plane (Newton's method). */
static double land_on_plane(orbit *o, double h)
{
    const point *mark = &o->lap.mark;
    const double whole = h, behind = lead(o, &o->before);
    double next = h * behind / (behind - lead(o, &o->now));
    for (size_t k = 0; k < LANDING_STEPS && next > 0 && next < whole; k++) {
        h = next;
        step(o->m, &o->before, h, &o->now);
        double speed = 0;
        for (size_t i = 0; i < o->m->n; i++) {
            speed += mark->level[i] > ABSENT ? o->now.rate[i] * mark->rate[i] : 0;
        }
        next = h - lead(o, &o->now) / speed;
    }
    return h;
}

/* Whether the last step took an unforced orbit through the plane, within a step of the mark. */
static bool passes_mark(const orbit *o)
{
    const span *lap = &o->lap;
    return o->m->period == 0 && lap->steps > 1 && lead(o, &o->now) >= 0 &&
           lead(o, &o->before) < 0 &&
           gap(o->m, lap, o->now.level, lap->mark.level) <
               1.5 * gap(o->m, lap, o->now.level, o->before.level);
}

/* The gap since the mark, in closures. Without seasons it is judged against the range, so that a
 * slow spiral is not taken for a small cycle, nor is the solver's jitter about a point of rest. */
static double closures_apart(const orbit *o, const span *s)
{
    const double closure = looks[o->look].closure;
    const double size = o->m->period > 0 ? 1 : fmin(1, range(o->m, s));
    return size < NEARLY * closure ? INFINITY
                                   : gap(o->m, s, o->now.level, s->mark.level) / (closure * size);
}

static bool ends_at_return(orbit *o)
{
    const double apart = closures_apart(o, &o->lap);
    if (apart < NEARLY && o->round == 0) {
        o->round = o->lap.time;
    }
    if (apart >= 1) {
        return false;
    }
    const size_t closures = o->closures + 1, waits = o->waits;
    if (closures >= CLOSURES && settle_or_wait(o, END_CYCLE, &o->lap)) {
        return true;
    }
    if (o->waits == waits) {
        start_lap(o, 2 * o->lap.steps + FIRST_LAP_STEPS);
        o->closures = closures;
    }
    return false;
}

static bool ends_with_recent_span(orbit *o)
{
    const model *m = o->m;
    const bool is_still = range(m, &o->recent) < looks[o->look].closure;
    bool has_ended = false;
    if (is_still) {
        has_ended = settle_or_wait(o, END_REST, &o->recent);
    } else if (m->period > 0) {
        if (o->lap.steps > o->recent.steps && closures_apart(o, &o->recent) < 1) {
            start_lap(o, o->lap_steps);
        } else {
            has_ended = ends_at_return(o);
        }
    }
    span_start(m, &o->recent, &o->now);
    return has_ended;
}

/* Puts the neighbour back at its distance, and counts how far it had parted. */
static void rescale_neighbour(orbit *o)
{
    const model *m = o->m;
    double offset[MOST_SPECIES], sum = 0;
    for (size_t i = 0; i < m->n; i++) {
        offset[i] = o->now.level[i] > LOST ? o->neighbour.level[i] - o->now.level[i] : 0;
        sum += offset[i] * offset[i];
    }
    const double distance = sqrt(sum);
    o->stretch += distance > 0 ? log(distance / SEPARATION) : 0;
    o->neighbour.t = o->now.t;
    for (size_t i = 0; i < m->n; i++) {
        const double direction = distance > 0 ? offset[i] / distance : cos((double)i);
        o->neighbour.level[i] = o->now.level[i] + SEPARATION * direction;
    }
    model_project(m, o->neighbour.level);
    point_update(m, &o->neighbour);
}

static void move_neighbour(orbit *o, double h, bool rescales)
{
    point next;
    o->neighbour.t = o->before.t;
    step(o->m, &o->neighbour, h, &next);
    o->neighbour = next;
    model_project(o->m, o->neighbour.level);
    if (rescales) {
        rescale_neighbour(o);
    }
}

static bool is_too_large(const orbit *o)
{
    for (size_t i = 0; i < o->m->n; i++) {
        if (o->now.level[i] > looks[o->look].ceiling) {
            return true;
        }
    }
    return false;
}

/* Takes one step, which `quarter` records if there is one. Returns whether the orbit has ended. */
static bool advance(orbit *o, span *quarter)
{
    const model *m = o->m;
    const double left = (m->period > 0 ? m->period : REST_TIME) - o->recent.time;
    o->end.steps++;
    o->before = o->now;
    double h = controlled_step(m, &o->before, looks[o->look].tolerance, left, &o->h, &o->now);
    model_project(m, o->now.level);
    o->is_at_mark = !o->is_at_mark && passes_mark(o);
    if (o->is_at_mark) {
        h = land_on_plane(o, h);
        model_project(m, o->now.level);
    }
    span_extend(m, &o->recent, &o->now, h);
    span_extend(m, &o->lap, &o->now, h);
    if (quarter != NULL) {
        span_extend(m, quarter, &o->now, h);
        move_neighbour(o, h, quarter->steps % RESCALING_STEPS == 1);
    }
    if (is_too_large(o)) {
        o->end.kind = END_UNBOUNDED;
        return true;
    }
    if ((o->is_at_mark && ends_at_return(o)) || (h == left && ends_with_recent_span(o))) {
        return true;
    }
    if (o->lap.steps >= o->lap_steps && (m->period == 0 || h == left)) {
        start_lap(o, o->lap_steps + o->lap_steps / 2);
    }
    return false;
}

/* An orbit that has not ended is described by its later half. */
static void describe_irregular(orbit *o)
{
    const model *m = o->m;
    const span *third = &o->quarters[0], *fourth = &o->quarters[1];
    span half = *third;
    half.time += fourth->time;
    bool is_steady = o->waits == 0 && present_in(m, third) == present_in(m, fourth);
    bool keeps_range = true;
    for (size_t i = 0; i < m->n; i++) {
        half.area[i] += fourth->area[i];
        half.high[i] = fmax(third->high[i], fourth->high[i]);
        if (half.high[i] > ABSENT) {
            const double shift =
                fabs(third->high[i] - fourth->high[i]) + fabs(third->low[i] - fourth->low[i]);
            keeps_range &= shift <= STEADY_RANGE * (third->high[i] - third->low[i]) + SEPARATION;
        } else {
            is_steady &= third->rise[i] + fourth->rise[i] < 0;
        }
    }
    const bool is_chaotic = is_steady && o->stretch > CHAOTIC_STRETCH;
    const bool is_torus = is_steady && keeps_range && o->stretch < REGULAR_STRETCH;
    describe(o, is_chaotic ? END_CHAOS : is_torus ? END_TORUS : END_UNSETTLED, &half);
}

static bool ends_within(orbit *o, size_t steps, span *quarter)
{
    if (quarter != NULL) {
        span_start(o->m, quarter, &o->now);
    }
    for (size_t k = 0; k < steps; k++) {
        if (advance(o, quarter)) {
            return true;
        }
    }
    return false;
}

orbit_end follow(const model *m, double t, const double *level, size_t look)
{
    stay stays[MOST_WAITS];
    orbit o = {.m = m, .look = look, .stays = stays, .h = 1e-3, .now.t = t};
    memcpy(o.now.level, level, m->n * sizeof *level);
    model_project(m, o.now.level);
    point_update(m, &o.now);
    span_start(m, &o.recent, &o.now);
    start_lap(&o, FIRST_LAP_STEPS);

    const size_t quarter = looks[look].steps / 4;
    if (!ends_within(&o, 2 * quarter, NULL)) {
        o.neighbour = o.now;
        if (!ends_within(&o, quarter, &o.quarters[0]) &&
            !ends_within(&o, quarter, &o.quarters[1])) {
            describe_irregular(&o);
        }
    }
    o.end.t = m->period > 0 ? fmod(o.now.t, m->period) : 0;
    memcpy(o.end.level, o.now.level, sizeof o.end.level);
    return o.end;
}
