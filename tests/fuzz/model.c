/* The input is a model file; then, after a form feed, a table that it may name; then, after
 * another, a --set. A model that is accepted is evaluated, run for a few steps, described and
 * saved, and the saved file must load and have the same rates. */
#include "fuzz/fuzz.h"

#include "input/model/model_file.h"
#include "output/model/write.h"
#include "solve/ode/integrator.h"

#include <cjson/cJSON.h>
#include <string.h>

enum {
    MOST_SPECIES = 80, /* enough for the matrix back end; more would only be slower */
    MOST_VALUES = 12,  /* of an index */
    MOST_STEPS = 60
};

typedef struct {
    lv_model model;
    lv_system system;
} loaded;

static bool names_other_file(const cJSON *item)
{
    bool found = cJSON_IsString(item) && item->string != NULL && strcmp(item->string, "csv") == 0 &&
                 strcmp(item->valuestring, SCRATCH_FILE) != 0;
    for (const cJSON *child = item->child; !found && child != NULL; child = child->next) {
        found = names_other_file(child);
    }
    return found;
}

/* The fuzzer must not be led to read anything but its own file. */
static bool is_confined(const char *json)
{
    cJSON *root = cJSON_Parse(json);
    const bool confined = root == NULL || !names_other_file(root);
    cJSON_Delete(root);
    return confined;
}

/* Ends `text` at its first form feed, and gives what follows. */
static char *cut(char *text)
{
    char *end = text + strcspn(text, "\f");
    char *rest = end + (*end != '\0');
    *end = '\0';
    return rest;
}

static bool build(loaded *self, lv_spec *spec, lv_error *err)
{
    return lv_model_build(&self->model, spec, err) &&
           lv_system_init(&self->system, &self->model, err);
}

static void unload(loaded *self)
{
    lv_system_free(&self->system);
    lv_model_free(&self->model);
}

static const double *evaluate(lv_system *system, lv_pool *pool)
{
    const size_t n = system->n;
    double *x = LV_NEW(pool, double, n), *rates = LV_NEW(pool, double, n);
    for (size_t i = 0; i < n; i++) {
        x[i] = 1 / (double)(i + 3);
    }
    lv_system_jacobian(system, 1, x, LV_NEW(pool, double, n *n), rates);
    lv_system_rates(system, 1, x, rates);
    for (size_t e = 0; e < system->model->event_count; e++) {
        lv_error err = {0};
        lv_schedule schedule;
        accepted(lv_system_schedule(system, e, &schedule, &err), &err);
        lv_system_event_values(system, e, 1, x);
    }
    return rates;
}

/* It may fail, but not crash, hang or go back in time. */
static void run_briefly(const lv_system *given, lv_pool *pool)
{
    lv_error err = {0};
    lv_system system;
    lv_integrator it = {0};
    double *outputs = LV_NEW(pool, double, given->model->output_count);
    bool ok = lv_system_copy(&system, given, &err) && lv_system_require_initial(&system, &err) &&
              lv_system_require_time(&system, &err);
    system.solver = (lv_solver){
        .rtol = system.solver.rtol, .atol = system.solver.atol, .max_steps = MOST_STEPS};
    ok = ok &&
         lv_integrator_init(&it, &system, &(lv_integrator_options){.with_outputs = true}, &err) &&
         lv_integrator_start(&it, system.time.start, system.initial, &err);
    while (ok && it.t < system.time.end && !lv_integrator_has_ended(&it)) {
        const double before = it.t;
        ok = lv_integrator_step(&it, system.time.end, &err);
        require(it.t >= before && it.t <= system.time.end, "a step goes forwards", "");
        if (ok && it.options.with_outputs) {
            lv_integrator_outputs_at(&it, before + (it.t - before) / 2, outputs);
        }
    }
    lv_integrator_free(&it);
    lv_system_free(&system);
}

static bool is_small(const lv_spec *spec)
{
    for (size_t k = 0; k < spec->index_count; k++) {
        if (spec->indices[k].count > MOST_VALUES) {
            return false;
        }
    }
    return spec->species_count <= MOST_SPECIES;
}

static void save_and_reload(lv_system *system, lv_pool *pool)
{
    lv_error err = {0};
    lv_sink *sink = &(lv_sink){0};
    lv_model_describe(sink, system);
    sink->length = 0;
    lv_model_file_write(sink, system);
    const char *saved = lv_sink_contents(sink);

    lv_spec spec;
    loaded copy = {0};
    const bool ok = lv_spec_parse(&spec, saved, "saved", &err) && build(&copy, &spec, &err);
    require(ok, "a saved model loads", lv_pool_format(pool, "%s\n%s", err.message, saved));
    require(copy.system.n == system->n, "a saved model has the same species", saved);
    const double *before = evaluate(system, pool), *after = evaluate(&copy.system, pool);
    for (size_t i = 0; i < system->n; i++) {
        require(!(fabs(before[i] - after[i]) > 1e-6 * fabs(before[i])),
                "a saved model has the same rates", saved);
    }
    unload(&copy);
    lv_sink_close(sink, true, &err);
}

bool fuzz_model(const char *bytes, size_t size)
{
    lv_pool pool = {0};
    char *text = lv_pool_string(&pool, bytes, size);
    char *table = cut(text);
    const char *setting = cut(table);
    const char *equals = strchr(setting, '=');
    write_scratch_file(table, strlen(table));

    lv_error err = {0};
    lv_spec spec = lv_spec_empty();
    loaded first = {0};
    const bool ok = is_confined(text) && (equals == NULL || is_confined(equals + 1)) &&
                    accepted(lv_spec_parse(&spec, text, "model", &err), &err) &&
                    (setting[0] == '\0' || accepted(lv_spec_apply(&spec, setting, &err), &err)) &&
                    (!is_small(&spec) || accepted(build(&first, &spec, &err), &err));
    if (ok && first.system.n > 0 && first.system.n <= MOST_SPECIES) {
        save_and_reload(&first.system, &pool);
        run_briefly(&first.system, &pool);
    }
    unload(&first);
    lv_spec_free(&spec);
    lv_pool_free(&pool);
    return ok;
}
