/* A call's tables of counts. */
#include "cli/call.h"
#include "input/observations/observation_file.h"
#include "model/domain.h"

static bool read_bare(lv_call *call, lv_observation_request *request, lv_observations *data,
                      lv_error *err)
{
    const lv_entries *outputs = &call->spec.outputs;
    const char **names = LV_NEW(&call->pool, const char *, outputs->count);
    for (size_t k = 0; names != NULL && k < outputs->count; k++) {
        names[k] = outputs->items[k].name;
    }
    request->outputs = (lv_name_list){names, outputs->count};
    request->spec = &call->spec;
    return lv_pool_check(&call->pool, err) && lv_observations_read(data, request, err) &&
           lv_spec_name_species(&call->spec, data, err) && lv_call_build(call, err);
}

static bool read_named(lv_call *call, lv_observation_request *request, lv_observations *data,
                       lv_error *err)
{
    const bool built = lv_call_build(call, err);
    request->model = &call->model;
    request->species = (lv_name_list){call->model.species, call->model.n};
    request->outputs = (lv_name_list){call->model.output_names, call->model.output_count};
    return built && lv_observations_read(data, request, err);
}

bool lv_call_build_with_counts(lv_call *self, lv_observations *data, lv_error *err)
{
    lv_observation_request request = {.paths = {self->operands + 1, self->operand_count - 1}};
    const bool is_bare = self->spec.open && lv_spec_is_bare(&self->spec);
    self->spec.has_series = true;
    return lv_call_list(self, &lv_option_columns, &request.columns, err) &&
           lv_call_list(self, &lv_option_sheet, &request.sheets, err) &&
           (is_bare ? read_bare : read_named)(self, &request, data, err) &&
           lv_domain_refuse_equalities(&self->model, self->command->name, err) &&
           lv_observations_align(data, &self->model, err);
}
