#include "analysis/equilibria/equilibria.h"

#include "analysis/equilibria/search.h"
#include "analysis/textbook/predation.h"
#include "model/rounding.h"

/* Starts the exhaustive search of a small community, or searches a large one. */
static bool search_community(lv_equilibria *self, lv_system *system,
                             const lv_equilibria_options *options, lv_error *err)
{
    const size_t n = system->n;
    lv_pool pool = {0};
    lv_rounding noise = lv_rounding_make(&pool, system);
    double *r = LV_NEW(&pool, double, n), *A = LV_NEW(&pool, double, (n * n));
    bool ok = lv_pool_check(&pool, err);
    if (ok) {
        lv_rounding_lotka_volterra(&noise, r, A);
    }
    for (size_t i = 0; ok && i < n; i++) {
        ok = (isfinite(r[i]) && lv_all_finite(A + i * n, n)) ||
             lv_reject(err, "%s: the equation of %s is not finite with these parameters",
                       system->model->source, system->model->species[i]);
    }
    ok = ok && (n <= LV_MAX_EXHAUSTIVE ? lv_exhaustive_start(self, system, r, A, options, err)
                                       : lv_uninvadable_search(self, system, r, A, options, err));
    lv_pool_free(&pool);
    return ok;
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
    lv_stability_analysis *analysis = lv_stability_analysis_new(system, &self->scales, err);
    bool ok = analysis != NULL;
    self->search = LV_SEARCH_EXHAUSTIVE;
    self->box = options->box;
    /* Each can be invaded, but for the last. */
    for (size_t k = options->keep == LV_KEEP_ALL ? 0 : count - 1; ok && k < count; k++) {
        ok = !lv_box_contains(&options->box, states[k], 2) ||
             lv_equilibria_add(self, analysis, states[k], 0, err);
    }
    lv_stability_analysis_free(analysis);
    return ok;
}

/* For a model whose subsets cannot all be solved as linear systems. */
static bool search(lv_equilibria *self, lv_system *system, const lv_equilibria_options *options,
                   lv_error *err)
{
    if (system->model->is_lotka_volterra) {
        return search_community(self, system, options, err);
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
        bool ok = search_community(self, system, &chosen, err) && lv_exhaustive_next(self, err);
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
    lv_equilibria_sort(self);
    return true;
}

bool lv_equilibria_next(lv_equilibria *self, lv_error *err)
{
    self->count = 0;
    return lv_exhaustive_next(self, err);
}

bool lv_equilibria_insert(lv_equilibria *self, lv_system *system, const double *x, lv_error *err)
{
    lv_stability_analysis *analysis = lv_stability_analysis_new(system, &self->scales, err);
    const bool ok = analysis != NULL && lv_equilibria_add(self, analysis, x, 0, err);
    lv_stability_analysis_free(analysis);
    lv_equilibria_sort(self);
    return ok;
}

void lv_equilibria_free(lv_equilibria *self)
{
    lv_exhaustive_free(self->pages);
    lv_pool_free(&self->pool);
    *self = (lv_equilibria){0};
}
