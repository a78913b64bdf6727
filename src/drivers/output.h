/* Where a driver's results go, and whom it tells of anything else. */
#ifndef LV_DRIVERS_OUTPUT_H
#define LV_DRIVERS_OUTPUT_H

#include "base/text.h"
#include "output/sink.h"

/* How far a job has come. With a total of 0, the noun says all that is known. */
typedef struct {
    const char *noun;            /* of its items: "cases" */
    uint64_t first, done, total; /* items: those done before this run, by now, and at the end */
    double started;              /* by lv_seconds */
    bool data_on_stdout;
} lv_progress;

/* Every function must be given. They are called by one thread at a time. */
typedef struct {
    void (*note)(const char *line);   /* without its line end */
    void (*aside)(const char *lines); /* a part of the result that its format has no place for */
    void (*progress)(const lv_progress *progress); /* NULL when the job is over */
} lv_listener;

typedef struct {
    const char *path; /* NULL or "-" is standard output */
    lv_format format;

    const char *plot; /* the path of a figure, or NULL */
    const lv_listener *listener;
    lv_sink sink; /* whoever made the output closes it */
} lv_output;

/* Opens `sink`. Do it once the input is known to be good: bad input leaves no output. What
 * is written before then waits in memory. */
LV_MUST bool lv_output_open(lv_output *self, lv_error *err);

void lv_output_note(const lv_output *self, const char *format, ...) LV_PRINTF(2, 3);
void lv_output_tell(const lv_output *self, const char *sentence); /* NULL is none */
void lv_output_warn(const lv_output *self, lv_remarks warnings);

#endif
