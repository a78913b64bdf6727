#include "drivers/drivers.h"

#include "analysis/equilibria/confined.h"
#include "output/sentences/equilibria.h"

static bool write_pages(lv_output *output, lv_equilibria *list, const lv_model *model,
                        lv_error *err)
{
    lv_record out = lv_equilibria_open(list, model, &output->sink, output->format);
    size_t total = 0;
    bool ok = true;
    do {
        lv_equilibria_put(list, model, &out);
        total += list->count;
    } while ((ok = lv_sink_check(&output->sink, err)) && list->more &&
             (ok = lv_equilibria_next(list, err)));
    lv_record_close(&out);
    if (ok && output->format == LV_FORMAT_TEXT) {
        lv_equilibria_write_summary(list, model, total, &output->sink);
    }
    return ok;
}

bool lv_drive_equilibria(lv_output *output, lv_system *system, const lv_equilibria_options *options,
                         bool whole_space, lv_error *err)
{
    lv_equilibria list = {0};
    bool ok = (whole_space ? lv_equilibria_find : lv_equilibria_find_confined)(&list, system,
                                                                               options, err) &&
              lv_output_open(output, err) && write_pages(output, &list, system->model, err);
    const char *note = ok ? lv_word_equilibria_note(&list, system->model, &list.pool) : NULL;
    ok = ok && lv_pool_check(&list.pool, err);
    if (ok && note != NULL) {
        lv_output_note(output, "%s", note);
    }
    if (ok && system->model->trigger_count > 0) {
        lv_output_note(output, "these are the equilibria of the equations alone: no event is taken "
                               "into account, and one with `when` may keep the state from them; "
                               "`lvsim run` applies the events");
    } else if (ok && system->model->event_count > 0) {
        lv_output_note(
            output, "these are the equilibria of the equations before any event; `lvsim classify` "
                    "takes the events into account");
    }
    lv_equilibria_free(&list);
    return ok;
}
