/* How a file of counts was read, for the report. */
#ifndef LV_ANALYSIS_FIT_READING_H
#define LV_ANALYSIS_FIT_READING_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    LV_ROLE_UNDECIDED,
    LV_ROLE_TIME,
    LV_ROLE_SERIES,  /* tells them apart */
    LV_ROLE_LABEL,   /* is the same throughout each series, which others tell apart */
    LV_ROLE_SPECIES, /* these two make a table long */
    LV_ROLE_VALUE,
    LV_ROLE_COUNTS, /* of one species or output */
    LV_ROLE_CONDITION,

    /* The rest are ignored. */
    LV_ROLE_REMARKS,
    LV_ROLE_CONSTANT,
    LV_ROLE_NUMBERING,
    LV_ROLE_OTHER_TIME,
    LV_ROLE_MEASUREMENT,
    LV_ROLE_TOTAL,
    LV_ROLE_ZEROS,
    LV_ROLE_UNMATCHED,
    LV_ROLE_EXCLUDED, /* by the user */
    LV_ROLE_EMPTY,
    LV_ROLE_COUNT
} lv_role;

/* Of a column; or of a row or a name that stands for one. */
typedef struct {
    const char *heading;
    bool is_headed; /* or else `heading` says where it is: "column 1", "the header" */
    lv_role role;
    const char *name; /* of the species, output or parameter; or NULL */
} lv_column_reading;

typedef enum {
    LV_SHAPE_WIDE,
    LV_SHAPE_LONG,
    LV_SHAPE_TIMES_ACROSS,
    LV_SHAPE_SERIES_ACROSS,
    LV_SHAPE_COUNT
} lv_table_shape;

/* Over all the sheets of a workbook. */
typedef struct {
    const char *name;
    const char **sheets; /* that were read; none if it is text */
    size_t sheet_count;
    bool shapes[LV_SHAPE_COUNT];
    lv_column_reading *columns; /* each heading once for each role that it had */
    size_t column_count;
    size_t series_count;
    bool is_split_at_gaps;     /* empty rows */
    bool is_split_at_restarts; /* of time */
    bool is_split_by_contents; /* of a column whose heading did not say so */
    bool is_split_by_conditions;
    size_t counts;
    size_t undetected; /* among them */
    size_t repeated;   /* rows at a time that their series has had already */
} lv_file_reading;

#endif
