/* Searches for every equilibrium at values spread along the range. Branches start from these, so
 * one that touches no other is found too. */
#include "analysis/bifurcation/registry.h"

#include "analysis/equilibria/equilibria.h"

#include <gsl/gsl_sort.h>
#include <math.h>

enum {
    FEWEST_SEARCHES = 5,
    SMALL_MODEL = 3, /* species */
    MOST_DECADES = 24
};

/* Where the first and last searches are, as a fraction of the range from each end. The ends
 * themselves are often special: no harvest, no migration. */
static const double INSET = 1e-6;

/* A state has vanished or diverged this far from its usual size, unless seeds are found there. */
static const double VANISHED_RATIO = 1e-7;
static const double DIVERGED_RATIO = 1e6;
static const double BEYOND_SEEDS = 1e3;

void lv_seeds_add(lv_registry *registry, lv_seed seed)
{
    lv_context *context = registry->context;
    seed.state = LV_COPY(&context->pool, double, seed.state, context->n);
    if (LV_RESERVE(&context->pool, registry->seeds, registry->seed_count + 1)) {
        registry->seeds[registry->seed_count++] = seed;
    }
}

static bool search(lv_registry *registry, double value, bool is_extra, lv_error *err)
{
    lv_context *context = registry->context;
    const lv_equilibria_options options = {
        .keep = context->n > LV_MOST_SPECIES_IN_FULL ? LV_KEEP_STABLE : LV_KEEP_ALL,
        .quick = true,
        .sliding = true};
    lv_equilibria found = {0};
    lv_context_use(context, NULL);
    lv_context_set(context, &value);
    lv_level_set level = context->level;
    if (level.totals.count > 0) { /* the totals may be formulas of the parameter */
        lv_system_derive(&context->system);
        level.anchor = context->system.initial;
    }
    const bool ok = lv_equilibria_find(&found, &context->system, &options, err);
    for (size_t k = 0; ok && k < found.count; k++) {
        const lv_equilibrium *item = &found.items[k];
        if (lv_level_set_contains(&level, item->state)) {
            lv_seeds_add(registry,
                         (lv_seed){value, item->state, item->dimension > 0, is_extra,
                                   lv_sheets_keep(context, item->regime), item->is_on_threshold});
        }
    }
    lv_equilibria_free(&found);
    if (!ok && err->status == LV_BAD_INPUT) {
        /* The model may be undefined over part of the range, and the rest is still wanted. */
        if (registry->refusals++ == 0) {
            const char *cause = lv_pool_format(&context->diagram->pool, "%s", err->message);
            lv_context_warn(context,
                            (lv_diagram_warning){LV_DIAGRAM_SEARCH_REFUSED, value, .cause = cause});
        }
        return true;
    }
    return ok && lv_context_check(context, err);
}

bool lv_seeds_find_at(lv_registry *registry, double value, lv_error *err)
{
    return search(registry, value, true, err);
}

/* Even spacing overlooks the first decades of a range that starts near zero. */
static bool search_decades(lv_registry *registry, double spacing, lv_error *err)
{
    const lv_parameter_range *range = &registry->context->spans[0];
    const double sign = range->high > 0 ? 1 : -1;
    const double nearest = fmax(fmin(fabs(range->low), fabs(range->high)), range->fine);
    if (range->low < 0 && range->high > 0) {
        return true;
    }
    const double ratio = fmax(2 * M_PI, pow(spacing / nearest, 1.0 / MOST_DECADES));
    bool ok = true;
    for (int decade = 1; ok && nearest * pow(ratio, decade) < spacing; decade++) {
        ok = search(registry, sign * nearest * pow(ratio, decade), true, err);
    }
    return ok;
}

/* The usual size is the upper decile, which a branch that runs off to infinity does not spoil. */
static void measure_state(const lv_registry *registry, size_t state, double *values)
{
    lv_context *context = registry->context;
    size_t count = 0;
    double smallest = INFINITY;
    double largest = 0;
    for (size_t k = 0; k < registry->seed_count; k++) {
        const double magnitude = fabs(registry->seeds[k].state[state]);
        if (magnitude > 0) {
            smallest = fmin(smallest, magnitude);
            largest = fmax(largest, magnitude);
            values[count] = magnitude;
            count += !registry->seeds[k].is_extra;
        }
    }
    gsl_sort(values, 1, count);
    const double usual = count > 0 ? values[count * 9 / 10] : largest;
    const double size = usual > 0 ? usual : context->scales.state[state];
    context->size[state] = size;
    context->least[state] = fmin(VANISHED_RATIO * size, smallest / BEYOND_SEEDS);
    context->most[state] = fmax(DIVERGED_RATIO * size, largest * BEYOND_SEEDS);
}

bool lv_seeds_find(lv_registry *registry, size_t searches, lv_error *err)
{
    lv_context *context = registry->context;
    const lv_parameter_range *range = &context->spans[0];
    /* A Lotka-Volterra model has one equilibrium on each face, so no closed loops to look for. */
    const size_t n = context->n > SMALL_MODEL ? context->n : SMALL_MODEL;
    const size_t wanted = context->system.model->is_lotka_volterra
                              ? 0
                              : searches * SMALL_MODEL * SMALL_MODEL / (n * n);
    const size_t count = wanted > FEWEST_SEARCHES ? wanted : FEWEST_SEARCHES;

    bool ok = true;
    for (size_t k = 0; ok && k < count; k++) {
        /* The irrational offset keeps clear of round numbers, where bifurcations tend to be. */
        const double fraction = ((double)k + M_LOG10E) / (double)count;
        ok = search(registry, lv_parameter_range_at(range, fraction), false, err);
    }
    ok = ok && registry->refusals < count &&
         search(registry, lv_parameter_range_at(range, INSET), true, err) &&
         search(registry, lv_parameter_range_at(range, 1 - INSET), true, err) &&
         search_decades(registry, (range->high - range->low) / (double)count, err);

    double *values = LV_NEW(&context->pool, double, registry->seed_count);
    if (!ok || !lv_context_check(context, err)) {
        return false;
    }
    for (size_t i = 0; i < context->n; i++) {
        measure_state(registry, i, values);
    }
    return true;
}
