/* Where a driver's results go, and whom it tells of anything else. */
#ifndef LV_DRIVERS_OUTPUT_H
#define LV_DRIVERS_OUTPUT_H

#include "output/format.h"
#include "output/sink.h"

/* Every function must be given. They are called by one thread at a time. */
typedef struct {
    void (*note)(const char *line);   /* without its line end */
    void (*aside)(const char *lines); /* a part of the result that its format has no place for */

    /* Of `total` items, such as "cases". Ending is allowed without beginning. */
    void (*begin_progress)(const char *noun, uint64_t done, uint64_t total, bool data_on_stdout);
    void (*progress)(uint64_t done);
    void (*end_progress)(void);

    /* Names the sink that is being written; NULL before a driver closes one. */
    void (*watch)(lv_sink *sink);
} lv_listener;

typedef struct {
    const char *path; /* NULL or "-" is standard output */
    lv_format format;
    lv_dialect dialect;
    const char *plot; /* the path of a figure, or NULL */
    const lv_listener *listener;
    lv_sink *sink; /* once it is open. Whoever made the output closes it. */
} lv_output;

/* Opens `sink`. Do it once the input is known to be good: bad input leaves no output. */
LV_MUST bool lv_output_open(lv_output *self, lv_error *err);

void lv_output_note(const lv_output *self, const char *format, ...) LV_PRINTF(2, 3);
void lv_output_warn(const lv_output *self, const char *const *warnings, size_t count);

#endif
