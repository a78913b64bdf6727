#include "analysis/bifurcation/seeds.h"

#include "analysis/bifurcation/totals.h"
#include "analysis/equilibria/equilibria.h"
#include "base/number.h"

#include <gsl/gsl_sort.h>
#include <math.h>

enum {
    FEWEST_SEARCHES = 5,
    SMALL_MODEL = 3, /* species */
    MOST_RUNGS = 24
};

/* Where the first and last searches are, as a fraction of the range from each end. The ends
 * themselves are often special: no harvest, no migration. */
static const double INSET = 1e-6;

/* A state has vanished or diverged this far from its usual size, unless seeds are found there. */
static const double VANISHED = 1e-7;
static const double DIVERGED = 1e6;
static const double BEYOND_SEEDS = 1e3;

void lv_seeds_add(lv_seeds *self, lv_study *study, const lv_seed *seed)
{
    lv_seed copy = *seed;
    copy.state = LV_COPY(&study->pool, double, seed->state, study->n);
    if (LV_RESERVE(&study->pool, self->items, self->count + 1)) {
        self->items[self->count++] = copy;
    }
}

static bool search(lv_study *study, double value, bool is_extra, lv_seeds *seeds, lv_error *err)
{
    const lv_equilibria_options options = {
        .keep = study->n > LV_MOST_SPECIES_IN_FULL ? LV_KEEP_STABLE : LV_KEEP_ALL, .quick = true};
    lv_equilibria found = {0};
    lv_study_set(study, &value);
    const bool ok = lv_equilibria_find(&found, &study->system, &options, err);
    for (size_t k = 0; ok && k < found.count; k++) {
        const lv_seed seed = {.value = value,
                              .state = found.items[k].state,
                              .is_isolated = found.items[k].dimension == 0,
                              .is_extra = is_extra};
        if (lv_study_keeps_totals(study, seed.state)) {
            lv_seeds_add(seeds, study, &seed);
        }
    }
    lv_equilibria_free(&found);
    if (!ok && err->status == LV_BAD_INPUT) {
        /* The model may be undefined over part of the range, and the rest is still wanted. */
        if (seeds->refusals++ == 0) {
            lv_error_locate(err, "no equilibria can be looked for at %s = %s", study->spans[0].name,
                            lv_number_text(value, 6).text);
            lv_study_warn(study, err->message);
        }
        return true;
    }
    return ok && lv_study_check(study, err);
}

/* Even spacing overlooks the first decades of a range that starts near zero. */
static bool search_decades(lv_study *study, double spacing, lv_seeds *seeds, lv_error *err)
{
    const lv_span *span = &study->spans[0];
    const double sign = span->high > 0 ? 1 : -1;
    const double nearest = fmax(fmin(fabs(span->low), fabs(span->high)), span->fine);
    if (span->low < 0 && span->high > 0) {
        return true;
    }
    const double ratio = fmax(2 * M_PI, pow(spacing / nearest, 1.0 / MOST_RUNGS));
    bool ok = true;
    for (int rung = 1; ok && nearest * pow(ratio, rung) < spacing; rung++) {
        ok = search(study, sign * nearest * pow(ratio, rung), true, seeds, err);
    }
    return ok;
}

/* The usual size is the upper decile, which a branch that runs off to infinity does not spoil. */
static void measure_state(lv_study *study, size_t state, const lv_seeds *seeds, double *values)
{
    size_t count = 0;
    double smallest = INFINITY;
    double largest = 0;
    for (size_t k = 0; k < seeds->count; k++) {
        const double magnitude = fabs(seeds->items[k].state[state]);
        if (magnitude > 0) {
            smallest = fmin(smallest, magnitude);
            largest = fmax(largest, magnitude);
            values[count] = magnitude;
            count += !seeds->items[k].is_extra;
        }
    }
    gsl_sort(values, 1, count);
    const double usual = count > 0 ? values[count * 9 / 10] : largest;
    const double size = usual > 0 ? usual : study->scales.state[state];
    study->size[state] = size;
    study->least[state] = fmin(VANISHED * size, smallest / BEYOND_SEEDS);
    study->most[state] = fmax(DIVERGED * size, largest * BEYOND_SEEDS);
}

bool lv_survey(lv_study *study, size_t searches, lv_seeds *seeds, lv_error *err)
{
    const lv_span *span = &study->spans[0];
    /* A Lotka-Volterra model has one equilibrium on each face, so no closed loops to look for. */
    const size_t n = study->n > SMALL_MODEL ? study->n : SMALL_MODEL;
    const size_t wanted =
        study->system.model->is_lotka_volterra ? 0 : searches * SMALL_MODEL * SMALL_MODEL / (n * n);
    const size_t count = wanted > FEWEST_SEARCHES ? wanted : FEWEST_SEARCHES;

    bool ok = true;
    for (size_t k = 0; ok && k < count; k++) {
        /* The irrational offset keeps clear of round numbers, where bifurcations tend to be. */
        const double fraction = ((double)k + M_LOG10E) / (double)count;
        ok = search(study, lv_span_at(span, fraction), false, seeds, err);
    }
    ok = ok && seeds->refusals < count &&
         search(study, lv_span_at(span, INSET), true, seeds, err) &&
         search(study, lv_span_at(span, 1 - INSET), true, seeds, err) &&
         search_decades(study, (span->high - span->low) / (double)count, seeds, err);

    double *values = LV_NEW(&study->pool, double, seeds->count);
    if (!ok || !lv_study_check(study, err)) {
        return false;
    }
    for (size_t i = 0; i < study->n; i++) {
        measure_state(study, i, seeds, values);
    }
    return true;
}
