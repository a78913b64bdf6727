/* The checks against orbits. A disagreement is blamed on lvsim only if it lasts to the last look.
 */
#include "judge.h"

#include "match.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

enum {
    /* Random starts: the fewest; and more, up to the most, while they have taken few steps. None
     * are drawn once they have taken very many. */
    SMALL_STARTS = 8,
    LARGE_STARTS = 4,
    LARGE_SIZE = 20,
    MOST_STARTS = 48,
    FEW_STEPS = 10000,
    MANY_STEPS = 1000000,

    REPEATS = 3,        /* of the last look, before an orbit's end counts as certain */
    ESCAPE_TRIES = 200, /* starts in search of listed unbounded growth */
    SADDLE_TRIES = 4,   /* at each look, beside a listed heteroclinic cycle */
    TEXT_SIZE = 200,
};

/* At each look: the nudge in the levels of a listed state, which is far above the gap at which an
 * orbit closes; and the level of its absent species, which may rise far in part of a long round. */
static const double nudges[LOOKS] = {1e-2, 1e-3, 1e-4}, seeds[LOOKS] = {-10, -14, -60};
/* An end that changes when the start is moved by this much depends on the solver's errors. */
static const double SOLVER_NOISE = 1e-7;

typedef struct {
    const model *m;
    const verdict *said;
    gsl_rng *rng;
    judgement *j;
    size_t steps;                 /* from random starts */
    bool is_reached[MOST_CLAIMS]; /* by some start */
} trial;

typedef struct {
    char text[TEXT_SIZE];
} phrase;

static phrase in_words(const model *m, const orbit_end *end)
{
    static const char *const kinds[END_KINDS] = {
        "rest",    "a cycle",          "a heteroclinic cycle", "chaos",
        "a torus", "unbounded growth", "nothing settled"};
    phrase p;
    int used = snprintf(p.text, TEXT_SIZE, "%s", kinds[end->kind]);
    if (end->kind == END_CYCLE) {
        used += snprintf(p.text + used, TEXT_SIZE - (size_t)used, " of period %.6g", end->period);
    }
    for (size_t i = 0; i < m->n && used < TEXT_SIZE; i++) {
        if (set_has(end->survivors, i)) {
            used += snprintf(p.text + used, TEXT_SIZE - (size_t)used,
                             end->kind == END_HETEROCLINIC ? " x%zu" : " x%zu=%.4g", i + 1,
                             end->mean[i] * m->unit);
        }
    }
    return p;
}

static orbit_end follow_nudged(const trial *t, double time, const double *level, double nudge,
                               size_t look)
{
    double moved[MOST_SPECIES];
    for (size_t i = 0; i < t->m->n; i++) {
        moved[i] = level[i] + gsl_ran_flat(t->rng, -nudge, nudge);
    }
    return follow(t->m, time, moved, look);
}

/* Notes which listed attractor an end confirms, if any. */
static void record(trial *t, const orbit_end *end)
{
    for (size_t k = 0; k < t->said->claim_count; k++) {
        if (compare(t->m, end, &t->said->claims[k]) == MATCH_SAME) {
            t->is_reached[k] = t->j->has_seen[end->kind] = true;
        }
    }
}

static bool is_agreed(match found, size_t look)
{
    return found == MATCH_SAME || (found == MATCH_APPROACHING && look > 0);
}

/* Against `reached`, or failing that against `survivors`. */
static match compare_fate(const trial *t, const orbit_end *end)
{
    if (t->said->reached != NULL) {
        return compare(t->m, end, t->said->reached);
    }
    if (end->kind == END_UNBOUNDED || end->survivors == t->said->survivors) {
        return MATCH_SAME;
    }
    const bool is_certain = end->kind == END_REST || end->kind == END_CYCLE || end->is_regular ||
                            (end->lost & t->said->survivors) != 0;
    return is_certain ? MATCH_DIFFERENT : MATCH_UNCLEAR;
}

/* After a chaotic transient the end can depend on rounding, so the last look is repeated, and any
 * of its ends will do. */
static void check_own_start(trial *t)
{
    const model *m = t->m;
    double level[MOST_SPECIES];
    for (size_t i = 0; i < m->n; i++) {
        level[i] = log(m->initial[i]);
    }
    orbit_end end;
    claim first = {0};
    bool is_certain = true;
    for (size_t k = 0; k < LOOKS - 1 + REPEATS && is_certain; k++) {
        end = follow_nudged(t, 0, level, k < LOOKS ? 0 : SOLVER_NOISE, k < LOOKS ? k : LOOKS - 1);
        const match found = compare_fate(t, &end);
        if (is_agreed(found, k)) {
            record(t, &end);
            return;
        }
        first = k == LOOKS - 1 ? as_claim(&end) : first;
        is_certain = k < LOOKS - 1 ||
                     (found == MATCH_DIFFERENT && compare(m, &end, &first) != MATCH_DIFFERENT);
    }
    find(t->j, is_certain ? GRADE_WRONG : GRADE_UNCHECKED, "the file's start ends in %s, not in %s",
         in_words(m, &end).text,
         t->said->reached != NULL ? t->said->reached->word : "its survivors");
}

/* Half the starts have every species common; in the rest, about half of them are rare. */
static void draw_start(const trial *t, bool is_sparse, double *level)
{
    for (size_t i = 0; i < t->m->n; i++) {
        const bool is_rare = is_sparse && gsl_rng_uniform(t->rng) < 0.5;
        level[i] = is_rare ? gsl_ran_flat(t->rng, -12, -4) : gsl_ran_flat(t->rng, -3, 1);
    }
}

/* A further look goes on from where the orbit got to, if that is an ordinary point. */
static void check_random_start(trial *t, bool is_sparse)
{
    double level[MOST_SPECIES];
    draw_start(t, is_sparse, level);
    orbit_end end = follow(t->m, 0, level, 0);
    t->steps += end.steps;
    match found = compare_all(t->m, &end, t->said);
    for (size_t look = 1; look < LOOKS && found < MATCH_APPROACHING; look++) {
        end = end.kind == END_HETEROCLINIC || end.kind == END_UNBOUNDED
                  ? follow(t->m, 0, level, look)
                  : follow_nudged(t, end.t, end.level, nudges[look], look);
        found = compare_all(t->m, &end, t->said);
        t->steps += end.steps;
    }
    record(t, &end);
    if (found < MATCH_APPROACHING) {
        find(t->j, found == MATCH_DIFFERENT ? GRADE_WRONG : GRADE_UNCHECKED,
             "a start ends in %s, which is not listed", in_words(t->m, &end).text);
    }
}

static orbit_end follow_beside(const trial *t, const claim *c, size_t look)
{
    double level[MOST_SPECIES];
    for (size_t i = 0; i < t->m->n; i++) {
        level[i] = c->state[i] > 0 ? log(c->state[i]) : seeds[look];
        if (c->kind == END_HETEROCLINIC && c->state[i] <= 0) {
            /* Its basin may be a thin cusp, in which outsiders are far rarer than members. */
            const double depth = pow(10, (double)look) * gsl_ran_flat(t->rng, 10, 30);
            level[i] = set_has(c->survivors, i) ? -depth : -5 * depth;
        }
    }
    return follow_nudged(t, 0, level, nudges[look], look);
}

/* Chaos and tori must outlast the second look, since at the first a transient passes for either. */
static void check_attractor(trial *t, size_t index)
{
    const claim *c = &t->said->claims[index];
    const bool is_irregular = c->kind == END_CHAOS || c->kind == END_TORUS;
    orbit_end end;
    bool is_certain = true;
    for (size_t look = is_irregular; look < LOOKS; look++) {
        const size_t tries = c->kind == END_HETEROCLINIC ? SADDLE_TRIES
                             : look == LOOKS - 1         ? REPEATS
                                                         : 1;
        for (size_t k = 0; k < tries && is_certain; k++) {
            end = follow_beside(t, c, look);
            const match found = compare(t->m, &end, c);
            if (found == MATCH_SAME) {
                record(t, &end);
                return;
            }
            is_certain = look < LOOKS - 1 || found == MATCH_DIFFERENT;
        }
    }
    find(t->j, is_certain ? GRADE_WRONG : GRADE_UNCHECKED,
         "a start beside attractor %zu (%s) ends in %s", index, c->word, in_words(t->m, &end).text);
}

/* A family is refuted if starts on either side of its state settle on one and the same orbit. */
static void check_neutral_family(const trial *t, size_t index)
{
    const claim *c = &t->said->claims[index];
    double level[MOST_SPECIES];
    for (size_t i = 0; i < t->m->n; i++) {
        level[i] = c->state[i] > 0 ? log(c->state[i]) : seeds[0];
    }
    const orbit_end first = follow_nudged(t, 0, level, 1, LOOKS - 1);
    const claim single = as_claim(&first);
    bool is_single = first.kind == END_REST || first.kind == END_CYCLE;
    for (size_t k = 0; k < REPEATS && is_single; k++) {
        const orbit_end other = follow_nudged(t, 0, level, 1, LOOKS - 1);
        is_single = compare(t->m, &other, &single) == MATCH_SAME;
    }
    find(t->j, is_single ? GRADE_WRONG : GRADE_UNCHECKED,
         "starts around attractor %zu (%s) end in %s", index, c->word, in_words(t->m, &first).text);
}

/* No number of bounded orbits refutes unbounded growth. */
static void check_escape(trial *t, const claim *c)
{
    for (size_t k = 0; k < ESCAPE_TRIES; k++) {
        double level[MOST_SPECIES];
        draw_start(t, true, level);
        for (size_t i = 0; i < t->m->n; i++) {
            const bool is_crowded = set_has(c->survivors, i) && gsl_rng_uniform(t->rng) < 0.6;
            level[i] = is_crowded ? gsl_ran_flat(t->rng, 5, 8) : level[i];
        }
        if (follow(t->m, 0, level, 0).kind == END_UNBOUNDED) {
            t->j->has_seen[END_UNBOUNDED] = true;
            return;
        }
    }
    find(t->j, GRADE_UNCHECKED, "no start was found for the unbounded growth");
}

void check_orbits(const model *m, const verdict *said, gsl_rng *rng, judgement *j)
{
    trial t = {.m = m, .said = said, .rng = rng, .j = j};
    if (j->grade != GRADE_WRONG && (said->reached != NULL || said->has_survivors)) {
        check_own_start(&t);
    }

    const size_t fewest = m->n < LARGE_SIZE ? SMALL_STARTS : LARGE_STARTS;
    for (size_t k = 0; said->is_complete && j->grade != GRADE_WRONG && k < MOST_STARTS &&
                       t.steps < (k < fewest ? MANY_STEPS : FEW_STEPS);
         k++) {
        check_random_start(&t, k % 2 == 1);
    }
    for (size_t k = 0; k < said->claim_count && j->grade != GRADE_WRONG; k++) {
        const claim *c = &said->claims[k];
        if (c->kind == END_UNSETTLED) {
            check_neutral_family(&t, k);
        } else if (c->kind == END_UNBOUNDED) {
            if (!t.is_reached[k]) {
                check_escape(&t, c);
            }
        } else if (c->kind != END_HETEROCLINIC || !t.is_reached[k]) {
            check_attractor(&t, k);
        }
    }
}
