#include "analysis/equilibria/equilibria.h"

#include "analysis/equilibria/game.h"
#include "analysis/equilibria/search.h"
#include "analysis/equilibria/threshold_stability.h"
#include "analysis/textbook/predation.h"
#include "model/rounding.h"

static bool read_community(lv_search_task *task, lv_error *err)
{
    const lv_model *model = task->system->model;
    const size_t n = model->n;
    lv_rounding noise = lv_rounding_make(&task->scratch, task->system);
    task->r = LV_NEW(&task->scratch, double, n);
    task->A = LV_NEW(&task->scratch, double, (n * n));
    if (!lv_pool_check(&task->scratch, err)) {
        return false;
    }
    lv_rounding_lotka_volterra(&noise, task->r, task->A);
    for (size_t i = 0; i < n; i++) {
        if (!isfinite(task->r[i]) || !lv_all_finite(task->A + i * n, n)) {
            return lv_reject(err, "%s: the equation of %s is not finite with these parameters",
                             model->source, model->species[i]);
        }
    }
    return true;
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

static bool list_predation(const lv_search_task *task, const lv_predation *form, lv_error *err)
{
    const double states[][2] = {{0, 0}, {form->K, 0}, {form->x, form->y}};
    const size_t count = lv_predation_has_interior(form) ? 3 : 2;
    bool ok = true;
    /* Each can be invaded, but for the last. */
    for (size_t k = task->options.keep == LV_KEEP_ALL ? 0 : count - 1; ok && k < count; k++) {
        ok = !lv_box_contains(&task->options.box, states[k], 2) ||
             lv_equilibria_add(task->list, task->analysis, states[k], 0, err);
    }
    return ok;
}

static bool search_equations(lv_search_task *task, lv_error *err)
{
    if (task->system->model->form.kind == LV_FORM_PREDATION) {
        double terms[LV_TERM_COUNT];
        lv_predation form;
        lv_system_form(task->system, terms);
        if (lv_predation_read(&form, terms)) {
            return list_predation(task, &form, err);
        }
    }
    bool is_listed;
    return lv_game_search(task, &is_listed, err) && (is_listed || lv_general_search(task, err));
}

static bool search(lv_search_task *task, lv_error *err)
{
    lv_equilibria *list = task->list;
    const bool is_community = task->system->model->is_lotka_volterra;
    if (is_community && !read_community(task, err)) {
        return false;
    }
    if (is_community && list->n <= LV_MAX_EXHAUSTIVE) {
        bool ok = lv_exhaustive_start(task, err) && lv_exhaustive_next(list, err);
        while (ok && list->more && !task->options.paged) {
            ok = lv_exhaustive_next(list, err);
        }
        return ok;
    }
    task->analysis = lv_stability_analysis_new(task->system, &list->scales, err);
    if (task->analysis == NULL ||
        !(is_community ? lv_uninvadable_search(task, err) : search_equations(task, err))) {
        return false;
    }
    if (task->options.keep == LV_KEEP_STABLE) {
        drop_unstable(list);
    }
    lv_equilibria_sort(list);
    return true;
}

bool lv_equilibria_find(lv_equilibria *self, lv_system *system,
                        const lv_equilibria_options *options, lv_error *err)
{
    lv_search_task task = {.list = self,
                           .system = system,
                           .options = options != NULL ? *options : (lv_equilibria_options){0}};
    *self =
        (lv_equilibria){.n = system->n, .search = LV_SEARCH_EXHAUSTIVE, .box = task.options.box};
    if (system->model->is_forced && !task.options.frozen) {
        return reject_forced(system->model, err);
    }
    const bool ok = lv_scales_find(&self->scales, &self->pool, system, err) && search(&task, err);
    lv_stability_analysis_free(task.analysis);
    lv_pool_free(&task.scratch);
    return ok;
}

bool lv_equilibria_next(lv_equilibria *self, lv_error *err)
{
    self->count = 0;
    return lv_exhaustive_next(self, err);
}

static bool add_piecewise(lv_equilibria *self, lv_system *system, const double *x, lv_error *err)
{
    lv_pool scratch = {0};
    lv_thresholds thresholds;
    lv_equilibrium item;
    const bool ok = lv_thresholds_init(&thresholds, &scratch, system, &self->scales, err) &&
                    lv_regime_describe(&thresholds, NULL, x, 0, &self->pool, &item, err) &&
                    lv_equilibria_append(self, &item, err);
    lv_pool_free(&scratch);
    return ok;
}

static bool add_smooth(lv_equilibria *self, lv_system *system, const double *x, lv_error *err)
{
    lv_stability_analysis *analysis = lv_stability_analysis_new(system, &self->scales, err);
    const bool ok = analysis != NULL && lv_equilibria_add(self, analysis, x, 0, err);
    lv_stability_analysis_free(analysis);
    return ok;
}

bool lv_equilibria_insert(lv_equilibria *self, lv_system *system, const double *x, lv_error *err)
{
    const bool ok =
        (system->model->is_piecewise ? add_piecewise : add_smooth)(self, system, x, err);
    lv_equilibria_sort(self);
    return ok;
}

void lv_equilibria_free(lv_equilibria *self)
{
    lv_exhaustive_free(self->pages);
    lv_pool_free(&self->pool);
    *self = (lv_equilibria){0};
}
