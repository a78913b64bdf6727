#include "drivers/output.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool lv_output_open(lv_output *self, lv_error *err)
{
    /* A figure drawn in the terminal takes the place of the data there. */
    const bool is_displaced =
        self->path == NULL && self->plot != NULL && strcmp(self->plot, "-") == 0;
    return lv_sink_open(&self->sink, is_displaced ? "/dev/null" : self->path, err);
}

void lv_output_note(const lv_output *self, const char *format, ...)
{
    char line[2 * LV_MESSAGE_SIZE];
    va_list args;
    va_start(args, format);
    (void)vsnprintf(line, sizeof line, format, args);
    va_end(args);
    self->listener->note(line);
}

void lv_output_tell(const lv_output *self, const char *sentence)
{
    if (sentence != NULL) {
        self->listener->note(sentence);
    }
}

void lv_output_warn(const lv_output *self, lv_remarks warnings)
{
    for (size_t k = 0; k < warnings.count; k++) {
        lv_output_note(self, "warning: %s", warnings.items[k]);
    }
}
