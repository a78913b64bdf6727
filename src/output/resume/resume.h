/* An output file that is carried on after an interruption, by any later version on any processor.
 *
 * Beside FILE is a note, FILE.resume, of which work the file is from and how many items its first
 * so many bytes hold. The work starts again from there, or, without a note that fits the file, from
 * the beginning. Output is compared with what the file has until that runs out, and only then is
 * the file written to. So no moment is a bad one to be killed, and a stranger's file is left alone.
 * The file's own rows stay, whatever their last digits, and so do its columns; an item that was
 * cut short is written again, so that none is pieced together from two runs.
 *
 * The note is text, and later versions must go on reading it:
 *
 *     lvsim resume 1
 *     work <hash of the model and options, in hexadecimal>
 *     items <done>
 *     failures <among them>
 *     bytes <that hold them>
 *     checksum <hash of those bytes, in hexadecimal>
 */
#ifndef LV_OUTPUT_RESUME_RESUME_H
#define LV_OUTPUT_RESUME_RESUME_H

#include "output/resume/rows.h"
#include "output/sink.h"

typedef struct {
    uint64_t work, items, failures, bytes, checksum;
} lv_resume_note;

/* The shape of the output: a heading of one record, and then the items. */
typedef struct {
    char separator;   /* of CSV, or LV_JSON_ROWS. A file that has commas keeps them. */
    uint64_t records; /* in an item of CSV */
    size_t key_count; /* the first so many values of a record say which it is */
    int digits;       /* that its numbers are rounded to, or 0 */
} lv_resume_layout;

/* What speaks for the rows that no note covers, and so what they must share with the output. */
typedef enum {
    LV_EVIDENCE_NONE,  /* every byte */
    LV_EVIDENCE_WORK,  /* the note is of this work, but may be of a file since replaced: values */
    LV_EVIDENCE_BYTES, /* it also fits the start of this file: only their keys */
} lv_evidence;

typedef struct {
    lv_pool pool;
    const char *path, *note_path, *draft_path;
    int file;
    lv_resume_layout layout;
    lv_evidence evidence;
    lv_resume_note note;      /* `bytes` and `checksum` follow the output */
    uint64_t kept;            /* bytes of the earlier file that stay */
    bool has_broken_item;     /* whole lines follow those */
    bool has_heading;         /* the output's has been taken */
    lv_projection projection; /* if the file has other columns than the output; else zeroed */
    char *earlier, *row;      /* room for a record of the file, and for one that is projected */
    bool ends_line;           /* the output so far does */
    lv_sink *sink;            /* opened once the output has passed what was kept */
} lv_resume;

/* Then `note.items` is where to start. Close it whether or not this succeeds, and then the sink. */
LV_MUST bool lv_resume_open(lv_resume *self, lv_sink *sink, const char *path, uint64_t work,
                            lv_resume_layout layout, lv_error *err);

/* Takes the next whole records of output, which starts with the heading wherever the work does. It
 * rejects a file that has something else in that place. */
LV_MUST bool lv_resume_write(lv_resume *self, const char *bytes, size_t length, lv_error *err);

/* Notes that the output so far is that of `items`. */
LV_MUST bool lv_resume_mark(lv_resume *self, uint64_t items, uint64_t failures, lv_error *err);

/* If `ok`, the output is complete; returns whether that and the writing both are. */
LV_MUST bool lv_resume_close(lv_resume *self, bool ok, lv_error *err);

#endif
