#include "api/handle.h"

#include "input/model/model_file.h"
#include "numerics/gsl_guard.h"

#include <pthread.h>
#include <stdlib.h>

const char *lvsim_version(void)
{
    return LV_VERSION;
}

void *lv_handle_allocate(size_t size, lv_error *err)
{
    void *handle = calloc(1, size);
    if (handle == NULL) {
        (void)lv_out_of_memory(err);
    }
    return handle;
}

static locale_t c_locale;

static void prepare_process(void)
{
    lv_gsl_guard_install();
    c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

locale_t lv_handle_enter(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare_process);
    (void)lv_gsl_ran_out();
    return uselocale(c_locale);
}

bool lv_handle_leave(locale_t callers, bool ok, lv_error *err)
{
    uselocale(callers);
    return lv_gsl_ran_out() ? lv_out_of_memory(err) : ok;
}

/* Consumes the description, which was read if `ok`, and ends the call. */
static lvsim_model *build(locale_t callers, lv_spec *spec, bool ok, lv_error *err)
{
    lvsim_model *self = ok ? lv_handle_allocate(sizeof *self, err) : NULL;
    ok = self != NULL && lv_model_build(&self->model, spec, err) &&
         lv_system_init(&self->system, &self->model, err);
    lv_spec_free(spec);
    if (!lv_handle_leave(callers, ok, err)) {
        lvsim_model_free(self);
        return NULL;
    }
    return self;
}

lvsim_model *lvsim_model_load(const char *path, lv_error *err)
{
    const locale_t callers = lv_handle_enter();
    lv_spec spec;
    return build(callers, &spec, lv_spec_read(&spec, path, 1, err), err);
}

lvsim_model *lvsim_model_parse(const char *json, lv_error *err)
{
    const locale_t callers = lv_handle_enter();
    lv_spec spec;
    return build(callers, &spec, lv_spec_parse(&spec, json, "model", err), err);
}

void lvsim_model_free(lvsim_model *self)
{
    if (self != NULL) {
        lv_system_free(&self->system);
        lv_model_free(&self->model);
        free(self);
    }
}

size_t lvsim_model_species_count(const lvsim_model *self)
{
    return self->model.n;
}

const char *lvsim_model_species(const lvsim_model *self, size_t species)
{
    return species < self->model.n ? self->model.species[species] : NULL;
}

size_t lvsim_model_output_count(const lvsim_model *self)
{
    return self->model.output_count;
}

const char *lvsim_model_output(const lvsim_model *self, size_t output)
{
    return output < self->model.output_count ? self->model.output_names[output] : NULL;
}

bool lvsim_model_set(lvsim_model *self, const char *name, double value, lv_error *err)
{
    const locale_t callers = lv_handle_enter();
    lv_target target;
    const bool ok = lv_target_find(&target, &self->model, name, err) &&
                    lv_system_set(&self->system, &target, value, err);
    return lv_handle_leave(callers, ok, err);
}
