#include "output/reports/reading.h"

#include "output/paragraph.h"
#include "output/sentences/reading.h"

enum {
    MOST_FILES = 8, /* that the text describes */
    INDENT = 4
};

static const char *const ROLE_NAMES[LV_ROLE_COUNT] = {[LV_ROLE_TIME] = "time",
                                                      [LV_ROLE_SERIES] = "series",
                                                      [LV_ROLE_LABEL] = "label",
                                                      [LV_ROLE_SPECIES] = "species",
                                                      [LV_ROLE_VALUE] = "value",
                                                      [LV_ROLE_COUNTS] = "counts",
                                                      [LV_ROLE_CONDITION] = "condition",
                                                      [LV_ROLE_REMARKS] = "remarks",
                                                      [LV_ROLE_CONSTANT] = "constant",
                                                      [LV_ROLE_NUMBERING] = "numbering",
                                                      [LV_ROLE_OTHER_TIME] = "other-time",
                                                      [LV_ROLE_MEASUREMENT] = "measurement",
                                                      [LV_ROLE_TOTAL] = "total",
                                                      [LV_ROLE_ZEROS] = "zeros",
                                                      [LV_ROLE_UNMATCHED] = "unmatched",
                                                      [LV_ROLE_EXCLUDED] = "excluded"};

static void put_column(const lv_column_reading *column, lv_record *out)
{
    lv_record_begin(out, NULL, LV_OBJECT | LV_COMPACT);
    lv_record_text(out, "heading", column->heading);
    lv_record_text(out, "role", ROLE_NAMES[column->role]);
    lv_record_text(out, "name", column->name, .optional = true);
    lv_record_flag(out, "used", column->role < LV_ROLE_REMARKS);
    lv_record_end(out);
}

static void put_file(const lv_file_reading *file, lv_record *out)
{
    static const char *const SHAPES[LV_SHAPE_COUNT] = {"wide", "long", "times-across",
                                                       "series-across"};
    static const char *const SPLITS[] = {"sheets", "labels", "conditions", "empty-rows",
                                         "restarts"};
    bool splits[] = {file->sheet_count > 1, false, file->is_split_by_conditions,
                     file->is_split_at_gaps, file->is_split_at_restarts};
    lv_record_begin(out, NULL, LV_OBJECT);
    lv_record_text(out, "file", file->name);
    lv_record_subset(out, "shapes", SHAPES, LV_SHAPE_COUNT, file->shapes);
    if (file->sheet_count > 0) {
        lv_record_names(out, "sheets", file->sheet_count, file->sheets);
    }
    lv_record_begin(out, "columns", LV_LIST);
    for (size_t c = 0; c < file->column_count; c++) {
        put_column(&file->columns[c], out);
        splits[1] |= file->columns[c].role == LV_ROLE_SERIES;
    }
    lv_record_end(out);
    lv_record_integer(out, "series", file->series_count);
    lv_record_subset(out, "split_by", SPLITS, LV_COUNT(SPLITS), splits);
    lv_record_integer(out, "counts", file->counts);
    lv_record_integer(out, "undetected", file->undetected);
    lv_record_integer(out, "repeated", file->repeated);
    lv_record_end(out);
}

void lv_reading_put(const lv_observations *data, lv_record *out)
{
    lv_record_begin(out, "tables", LV_LIST);
    for (size_t k = 0; k < data->file_count; k++) {
        put_file(&data->files[k], out);
    }
    lv_record_end(out);
}

void lv_reading_write(const lv_observations *data, lv_sink *sink, lv_pool *pool)
{
    for (size_t k = 0; k < data->file_count && k < MOST_FILES; k++) {
        const lv_remarks lines = lv_word_reading(&data->files[k], pool);
        for (size_t i = 0; i < lines.count; i++) {
            lv_sink_print(sink, "%s", i > 0 ? "  " : "");
            lv_paragraph_write(sink, lines.items[i], INDENT);
        }
    }
    if (data->file_count > MOST_FILES) {
        lv_sink_print(sink, "Read %zu more; --format json describes every file\n",
                      data->file_count - MOST_FILES);
    }
    lv_sink_print(sink, "%s", data->file_count > 0 ? "\n" : "");
}
