#include "analysis/equilibria/equilibria.h"

#include "analysis/equilibria/search.h"
#include "analysis/textbook/predation.h"
#include "model/rounding.h"
#include "numerics/sort.h"

const char *const lv_search_names[LV_SEARCH_COUNT] = {
    [LV_SEARCH_EXHAUSTIVE] = "exhaustive",
    [LV_SEARCH_CERTIFIED] = "certified",
    [LV_SEARCH_HEURISTIC] = "heuristic",
};

bool lv_community_matrix(lv_system *system, lv_pool *pool, double **r, double **A, lv_error *err)
{
    const size_t n = system->n;
    lv_rounding noise = lv_rounding_make(pool, system);
    *r = LV_NEW(pool, double, n);
    *A = LV_NEW(pool, double, (n * n));
    if (!lv_pool_check(pool, err)) {
        return false;
    }
    lv_rounding_lotka_volterra(&noise, *r, *A);
    for (size_t i = 0; i < n; i++) {
        if (!isfinite((*r)[i]) || !lv_all_finite(*A + i * n, n)) {
            return lv_reject(err, "%s: the equation of %s is not finite with these parameters",
                             system->model->source, system->model->species[i]);
        }
    }
    return true;
}

bool lv_equilibria_append(lv_equilibria *list, const lv_equilibrium *item, lv_error *err)
{
    if (!LV_RESERVE(&list->pool, list->items, list->count + 1)) {
        return lv_out_of_memory(err);
    }
    list->items[list->count++] = *item;
    return true;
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

static void sort_items(lv_equilibria *self)
{
    for (size_t k = 1; k < self->count; k++) {
        for (lv_equilibrium *item = self->items + k;
             item > self->items && comes_before(item->state, item[-1].state, self->n); item--) {
            lv_swap(item - 1, item, sizeof *item);
        }
    }
}

static void drop_unstable(lv_equilibria *self)
{
    size_t kept = 0;
    for (size_t k = 0; k < self->count; k++) {
        if (self->items[k].stability != LV_STABILITY_UNSTABLE) {
            self->items[kept++] = self->items[k];
        }
    }
    self->count = kept;
}

static bool reject_forced(const lv_model *model, lv_error *err)
{
    lv_error_set(err, LV_BAD_INPUT, "%s: the equations change with t, so they have no equilibria; ",
                 model->source);
    for (size_t k = 0; k < model->formula_tape.output_count; k++) {
        if (model->formula_tape.outputs[k] >= model->formula_tape.fixed) {
            const lv_name name = lv_model_slot_name(model, model->formula_slots[k]);
            lv_error_append(err, "freeze %s with --set %s=VALUE", name.text, name.text);
            lv_error_append(err, ", or let `lvsim classify` follow the forcing");
            return false;
        }
    }
    lv_error_append(err, "give the part that uses t a name under \"parameters\" and freeze it with "
                         "--set NAME=VALUE, or let `lvsim classify` follow the forcing");
    return false;
}

static bool list_predation(lv_equilibria *self, lv_system *system, const lv_predation *form,
                           const lv_equilibria_options *options, lv_error *err)
{
    const double states[][2] = {{0, 0}, {form->K, 0}, {form->x, form->y}};
    const size_t count = lv_predation_has_interior(form) ? 3 : 2;
    lv_stability_analysis *judge = lv_stability_analysis_new(system, &self->scales, err);
    bool ok = judge != NULL;
    self->search = LV_SEARCH_EXHAUSTIVE;
    self->box = options->box;
    /* Each can be invaded, but for the last. */
    for (size_t k = options->keep == LV_KEEP_ALL ? 0 : count - 1; ok && k < count; k++) {
        lv_equilibrium item;
        ok = !lv_box_contains(&options->box, states[k], 2) ||
             (lv_stability_analysis_describe(judge, states[k], 0, &self->pool, &item, err) &&
              lv_equilibria_append(self, &item, err));
    }
    lv_stability_analysis_free(judge);
    return ok;
}

/* For a model whose subsets cannot all be solved as linear systems. */
static bool search(lv_equilibria *self, lv_system *system, const lv_equilibria_options *options,
                   lv_error *err)
{
    if (system->model->is_lotka_volterra) {
        return lv_uninvadable_search(self, system, options, err);
    }
    if (system->model->form.kind == LV_FORM_PREDATION) {
        double terms[LV_TERM_COUNT];
        lv_predation form;
        lv_system_form(system, terms);
        if (lv_predation_read(&form, terms)) {
            return list_predation(self, system, &form, options, err);
        }
    }
    return lv_general_search(self, system, options, err);
}

bool lv_equilibria_find(lv_equilibria *self, lv_system *system,
                        const lv_equilibria_options *options, lv_error *err)
{
    const lv_model *model = system->model;
    const lv_equilibria_options chosen = options != NULL ? *options : (lv_equilibria_options){0};
    *self = (lv_equilibria){.n = system->n};
    if (model->is_forced && !chosen.frozen) {
        return reject_forced(model, err);
    }
    if (!lv_scales_find(&self->scales, &self->pool, system, err)) {
        return false;
    }
    if (model->is_lotka_volterra && system->n <= LV_MAX_EXHAUSTIVE) {
        bool ok = lv_exhaustive_start(self, system, &chosen, err) && lv_exhaustive_next(self, err);
        while (ok && self->more && !chosen.paged) {
            ok = lv_exhaustive_next(self, err);
        }
        return ok;
    }
    if (!search(self, system, &chosen, err)) {
        return false;
    }
    if (chosen.keep == LV_KEEP_STABLE) {
        drop_unstable(self);
    }
    sort_items(self);
    return true;
}

bool lv_equilibria_next(lv_equilibria *self, lv_error *err)
{
    self->count = 0;
    return lv_exhaustive_next(self, err);
}

bool lv_equilibria_insert(lv_equilibria *self, lv_system *system, const double *x, lv_error *err)
{
    lv_stability_analysis *judge = lv_stability_analysis_new(system, &self->scales, err);
    lv_equilibrium item;
    const bool ok = judge != NULL &&
                    lv_stability_analysis_describe(judge, x, 0, &self->pool, &item, err) &&
                    lv_equilibria_append(self, &item, err);
    lv_stability_analysis_free(judge);
    sort_items(self);
    return ok;
}

void lv_equilibria_free(lv_equilibria *self)
{
    lv_exhaustive_free(self->pages);
    lv_pool_free(&self->pool);
    *self = (lv_equilibria){0};
}
