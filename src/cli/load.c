/* A call's model. */
#include "cli/call.h"

#include "model/domain.h"
#include "output/sentences/series.h"

#include <string.h>

bool lv_call_apply(lv_call *self, lv_error *err)
{
    bool ok = true;
    const char *setting = NULL;
    for (size_t i = 0; ok && (setting = lv_call_text(self, &lv_option_set, i)) != NULL; i++) {
        ok = lv_spec_apply(&self->spec, setting, err);
    }
    return ok;
}

bool lv_call_read(lv_call *self, const char *path, lv_error *err)
{
    lv_spec_free(&self->spec);
    bool ok = lv_spec_read(&self->spec, path, self->threads, err) && lv_call_apply(self, err);
    for (size_t i = 0; ok && i < self->spec.table_count; i++) {
        ok = lv_call_protect(self, self->spec.tables[i], err);
    }
    for (size_t i = 0; ok && i < self->spec.notes.count; i++) {
        lv_output_tell(&self->output, self->spec.notes.items[i]);
    }
    return ok;
}

bool lv_call_build(lv_call *self, lv_error *err)
{
    const bool is_rebuilt =
        self->model.source != NULL && strcmp(self->model.source, self->spec.source) == 0;
    lv_system_free(&self->system);
    lv_model_free(&self->model);
    const bool ok = lv_model_build(&self->model, &self->spec, err) &&
                    lv_system_init(&self->system, &self->model, err);
    self->system.threads = self->threads;
    for (size_t k = 0; ok && !is_rebuilt && !self->model.spec->open && k < self->model.series_count;
         k++) {
        const lv_time *time = &self->system.time;
        lv_output_tell(&self->output,
                       lv_word_series_span(&self->model, k, time->start, time->end, &self->pool));
    }
    return ok;
}

bool lv_call_load(lv_call *self, const char *path, lv_error *err)
{
    return lv_call_read(self, path, err) && lv_call_build(self, err) &&
           lv_domain_check_initial(&self->system, err);
}
