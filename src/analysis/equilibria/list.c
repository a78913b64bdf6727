#include "analysis/equilibria/list.h"

#include "model/rounding.h"
#include "numerics/sort.h"

const char *const lv_search_names[LV_SEARCH_COUNT] = {
    [LV_SEARCH_EXHAUSTIVE] = "exhaustive",
    [LV_SEARCH_CERTIFIED] = "certified",
    [LV_SEARCH_HEURISTIC] = "heuristic",
};

bool lv_equilibria_append(lv_equilibria *list, const lv_equilibrium *item, lv_error *err)
{
    if (!LV_RESERVE(&list->pool, list->items, list->count + 1)) {
        return lv_out_of_memory(err);
    }
    list->items[list->count++] = *item;
    return true;
}

bool lv_equilibria_add(lv_equilibria *list, lv_stability_analysis *analysis, const double *x,
                       size_t dimension, lv_error *err)
{
    lv_equilibrium item;
    return lv_stability_analysis_describe(analysis, x, dimension, &list->pool, &item, err) &&
           lv_equilibria_append(list, &item, err);
}

static bool comes_before(const double *a, const double *b, size_t n)
{
    size_t a_size = 0, b_size = 0, last_difference = LV_NONE;
    for (size_t i = 0; i < n; i++) {
        a_size += a[i] != 0;
        b_size += b[i] != 0;
        last_difference = (a[i] != 0) != (b[i] != 0) ? i : last_difference;
    }
    if (a_size != b_size) {
        return a_size < b_size;
    }
    if (last_difference != LV_NONE) {
        return a[last_difference] == 0;
    }
    for (size_t i = 0; i < n; i++) {
        if (fabs(a[i] - b[i]) > 1e3 * LV_INPUT_ROUNDING * fmin(fabs(a[i]), fabs(b[i]))) {
            return a[i] < b[i];
        }
    }
    return false;
}

/* These sort by insertion: the lists are short, and qsort could not be told n. */
void lv_equilibrium_set_ends(lv_equilibrium *item, double *ends, size_t count, size_t n)
{
    for (size_t k = 0; k < count * n; k++) {
        ends[k] = lv_tidy(ends[k]);
    }
    for (size_t k = 1; k < count; k++) {
        for (double *end = ends + k * n; end > ends && comes_before(end, end - n, n); end -= n) {
            lv_swap(end - n, end, n * sizeof *end);
        }
    }
    item->ends = ends;
    item->end_count = count;
}

void lv_equilibria_sort(lv_equilibria *self)
{
    for (size_t k = 1; k < self->count; k++) {
        for (lv_equilibrium *item = self->items + k;
             item > self->items && comes_before(item->state, item[-1].state, self->n); item--) {
            lv_swap(item - 1, item, sizeof *item);
        }
    }
}
