#include "match.h"

#include <math.h>
#include <string.h>

/* Relative tolerances. An orbit that closes to 3e-5 may be a hundred times as far from a weak
 * attractor; means over some hundreds of irregular oscillations scatter far more. */
static const double SETTLED = 5e-3, APPROACHING = 0.03, IRREGULAR = 0.15;
/* Differences in a mean below this are not told apart. */
static const double SMALLEST_MEAN = 1e-5;

/* `of_peak` widens the tolerance by a fraction of each species' peak, for those that come in rare
 * bursts. */
static bool has_means(const model *m, const orbit_end *end, const claim *c, double relative,
                      double of_peak)
{
    for (size_t i = 0; i < m->n; i++) {
        const double allowed = relative * c->mean[i] + of_peak * end->highest[i] + SMALLEST_MEAN;
        if (!(fabs(end->mean[i] - c->mean[i]) <= allowed)) {
            return false;
        }
    }
    return true;
}

static match compare_settled(const model *m, const orbit_end *end, const claim *c)
{
    if (end->survivors != c->survivors || !has_means(m, end, c, SETTLED, 0)) {
        return MATCH_DIFFERENT;
    }
    if (end->kind == END_REST) {
        const bool is_rest = c->kind == END_REST || (m->period > 0 && c->kind == END_CYCLE);
        return is_rest ? MATCH_SAME : MATCH_DIFFERENT;
    }
    const double rounds = end->period / c->period;
    if (c->kind != END_CYCLE || !(fabs(rounds - round(rounds)) < SETTLED * rounds)) {
        return MATCH_DIFFERENT;
    }
    /* Several rounds may be a very slow approach, or a cycle whose period has just doubled. */
    return round(rounds) == 1 ? MATCH_SAME : MATCH_APPROACHING;
}

/* An irregular itinerary need not show every species of its network in the time given. */
static match compare_heteroclinic(const orbit_end *end, const claim *c)
{
    if (c->kind != END_HETEROCLINIC) {
        return MATCH_DIFFERENT;
    }
    if (end->survivors == c->survivors) {
        return MATCH_SAME;
    }
    return end->is_regular ? MATCH_DIFFERENT : MATCH_UNCLEAR;
}

static match compare_irregular(const model *m, const orbit_end *end, const claim *c)
{
    const bool has_state = c->kind != END_HETEROCLINIC && c->kind != END_UNBOUNDED;
    const bool is_near = has_state && has_means(m, end, c, IRREGULAR, IRREGULAR / 5);
    if (end->kind == c->kind && is_near && end->survivors == c->survivors) {
        return MATCH_SAME;
    }
    if (end->kind != END_CHAOS && has_state && (c->survivors & ~end->survivors) == 0 &&
        has_means(m, end, c, APPROACHING, APPROACHING / 5)) {
        return MATCH_APPROACHING;
    }
    /* A torus may be weak chaos or a slow approach, and means may be slow to converge. */
    const bool may_be_same = end->kind == END_TORUS ? is_near : c->kind == END_CHAOS;
    return end->kind == END_UNSETTLED || (may_be_same && (c->survivors & end->lost) == 0)
               ? MATCH_UNCLEAR
               : MATCH_DIFFERENT;
}

match compare(const model *m, const orbit_end *end, const claim *c)
{
    if (c->kind == END_UNSETTLED) {
        return MATCH_UNCLEAR;
    }
    switch (end->kind) {
    case END_REST:
    case END_CYCLE:
        return compare_settled(m, end, c);
    case END_HETEROCLINIC:
        return compare_heteroclinic(end, c);
    case END_UNBOUNDED:
        return c->kind == END_UNBOUNDED ? MATCH_SAME : MATCH_DIFFERENT;
    default:
        return compare_irregular(m, end, c);
    }
}

match compare_all(const model *m, const orbit_end *end, const verdict *said)
{
    match best = end->kind == END_UNSETTLED ? MATCH_UNCLEAR : MATCH_DIFFERENT;
    for (size_t k = 0; k < said->claim_count; k++) {
        const match found = compare(m, end, &said->claims[k]);
        best = found > best ? found : best;
    }
    return best;
}

claim as_claim(const orbit_end *end)
{
    claim c = {.kind = end->kind, .survivors = end->survivors, .period = end->period};
    memcpy(c.mean, end->mean, sizeof c.mean);
    return c;
}
