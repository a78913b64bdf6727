#include "output/sentences/sweep.h"

#include "base/number.h"

#include <stdio.h>
#include <string.h>

const char *lv_word_sweep_status(const lv_sweep_row *row, const lv_model *model,
                                 char text[LV_SWEEP_STATUS_SIZE])
{
    static const char *const reasons[] = {
        [LV_STOP_NONE] = "failed",           [LV_STOP_BLOW_UP] = "blow-up",
        [LV_STOP_WORK_LIMIT] = "work limit", [LV_STOP_NOT_FINITE] = "undefined rate",
        [LV_STOP_BAD_VALUE] = "bad value",   [LV_STOP_SWITCHING] = "failed",
        [LV_STOP_EVENT] = "failed"};
    const char *message = row->failure;
    if (message == NULL) {
        return "ok";
    }
    if (row->stop != LV_STOP_BLOW_UP && row->stop != LV_STOP_WORK_LIMIT &&
        row->stop != LV_STOP_NOT_FINITE) {
        /* Without the file's name, which would tie the rows to where the model is kept. */
        const size_t length = strlen(model->source);
        if (strncmp(message, model->source, length) == 0 && message[length] == ':') {
            message += length + strspn(message + length, ": ");
        }
        (void)snprintf(text, LV_SWEEP_STATUS_SIZE, "%s: %s", reasons[row->stop], message);
    } else {
        const bool blames = row->stop != LV_STOP_WORK_LIMIT && row->stop_state != LV_NONE;
        (void)snprintf(text, LV_SWEEP_STATUS_SIZE, "%s: %s%sat t = %s", reasons[row->stop],
                       blames ? model->species[row->stop_state] : "", blames ? " " : "",
                       lv_number_text(row->stop_time, 7).text);
    }
    return text;
}
