#include "output/sentences/reading.h"

#include <string.h>

enum {
    MOST_LISTED = 12
};

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static size_t count_role(const lv_file_reading *file, lv_role role)
{
    size_t count = 0;
    for (size_t c = 0; c < file->column_count; c++) {
        count += file->columns[c].role == role;
    }
    return count;
}

/* The headings that have a role, each with the model's name for it where that is another. */
static void add_headings(lv_text *text, const lv_file_reading *file, lv_role role)
{
    const size_t count = count_role(file, role);
    size_t k = 0;
    for (const lv_column_reading *c = file->columns;
         c < file->columns + file->column_count && k < MOST_LISTED; c++) {
        if (c->role == role) {
            const char *quote = c->is_headed ? "\"" : "";
            lv_text_add(text, "%s%s%s%s", lv_list_separator(k++, count), quote, c->heading, quote);
            if (c->name != NULL && strcmp(c->name, c->heading) != 0) {
                lv_text_add(text, " as %s", c->name);
            }
        }
    }
    if (count > k) {
        lv_text_add(text, " and %zu more", count - k);
    }
}

static const char *word_summary(const lv_file_reading *file, lv_pool *pool)
{
    static const char *const SHAPES[LV_SHAPE_COUNT] = {
        "a column for each species", "a row for each count", "times across", "series side by side"};
    lv_text text = {.pool = pool};
    lv_text_add(&text, "Read %s", file->name);
    if (file->sheet_count == 1) {
        lv_text_add(&text, ", sheet \"%s\"", file->sheets[0]);
    }
    lv_text_add(&text, ": %zu series", file->series_count);
    if (file->sheet_count > 1) {
        lv_text_add(&text, " on %zu sheets", file->sheet_count);
    }
    for (size_t k = 0, shapes = 0; k < LV_SHAPE_COUNT; k++) {
        if (file->shapes[k]) {
            lv_text_add(&text, "%s%s", shapes++ > 0 ? " or " : ", with ", SHAPES[k]);
        }
    }
    return lv_text_string(&text);
}

static void add_series(lv_text *text, const lv_file_reading *file)
{
    const size_t start = text->length;
    if (file->sheet_count > 1) {
        lv_text_add(text, "by sheet");
    }
    if (count_role(file, LV_ROLE_SERIES) > 0) {
        lv_text_add(text, "%sby ", text->length > start ? "; " : "");
        add_headings(text, file, LV_ROLE_SERIES);
    }
    if (file->is_split_by_conditions) {
        lv_text_add(text, "%sby their conditions", text->length > start ? "; " : "");
    }
    if (file->is_split_at_gaps) {
        lv_text_add(text, "%sat empty rows", text->length > start ? "; " : "");
    }
    if (file->is_split_at_restarts) {
        lv_text_add(text, "%swhere time starts again", text->length > start ? "; " : "");
    }
}

static void add_ignored(lv_text *text, const lv_file_reading *file)
{
    static const char *const REASONS[LV_ROLE_COUNT] = {[LV_ROLE_REMARKS] = "words",
                                                       [LV_ROLE_CONSTANT] = "constant",
                                                       [LV_ROLE_NUMBERING] =
                                                           "names or numbers of rows",
                                                       [LV_ROLE_OTHER_TIME] = "another time",
                                                       [LV_ROLE_MEASUREMENT] = "no count",
                                                       [LV_ROLE_TOTAL] = "the total",
                                                       [LV_ROLE_ZEROS] = "never above zero",
                                                       [LV_ROLE_UNMATCHED] = "not in the model",
                                                       [LV_ROLE_EXCLUDED] = "as asked"};
    const size_t start = text->length;
    for (lv_role role = LV_ROLE_REMARKS; role < LV_ROLE_EMPTY; role++) {
        if (count_role(file, role) > 0) {
            lv_text_add(text, "%s", text->length > start ? "; " : "");
            add_headings(text, file, role);
            lv_text_add(text, " (%s)", REASONS[role]);
        }
    }
}

/* Keeps a line only if something has followed its title. */
static void end_line(lv_remarks *lines, const lv_text *line)
{
    if (line->length > 0 && line->characters[line->length - 1] != ' ') {
        lv_remarks_add(lines, line->pool, line->characters);
    }
}

static lv_text begin_line(lv_pool *pool, const char *title)
{
    lv_text line = {.pool = pool};
    lv_text_add(&line, "%s: ", title);
    return line;
}

static void add_role(lv_remarks *lines, lv_pool *pool, const char *title,
                     const lv_file_reading *file, lv_role role)
{
    lv_text line = begin_line(pool, title);
    add_headings(&line, file, role);
    end_line(lines, &line);
}

static void add_counts(lv_text *text, const lv_file_reading *file)
{
    add_headings(text, file, LV_ROLE_COUNTS);
    if (count_role(file, LV_ROLE_SPECIES) > 0) {
        lv_text_add(text, ", named in ");
        add_headings(text, file, LV_ROLE_SPECIES);
    }
    if (file->shapes[LV_SHAPE_LONG]) {
        lv_text_add(text, " and counted in ");
        add_headings(text, file, LV_ROLE_VALUE);
    }
    if (file->undetected > 0) {
        lv_text_add(text, "; %zu of %zu below a detection limit", file->undetected, file->counts);
    }
    if (file->repeated > 0) {
        lv_text_add(text,
                    "; %zu row%s with a repeated time, taken for the same culture counted again",
                    file->repeated, plural(file->repeated));
    }
}

lv_remarks lv_word_reading(const lv_file_reading *file, lv_pool *pool)
{
    lv_remarks lines = {0};
    lv_remarks_add(&lines, pool, word_summary(file, pool));
    add_role(&lines, pool, "time", file, LV_ROLE_TIME);
    lv_text line = begin_line(pool, "counts");
    add_counts(&line, file);
    end_line(&lines, &line);
    line = begin_line(pool, "series");
    add_series(&line, file);
    end_line(&lines, &line);
    add_role(&lines, pool, "labels", file, LV_ROLE_LABEL);
    add_role(&lines, pool, "conditions", file, LV_ROLE_CONDITION);
    line = begin_line(pool, "ignored");
    add_ignored(&line, file);
    end_line(&lines, &line);
    return pool->failed ? (lv_remarks){0} : lines;
}

lv_remarks lv_word_inferred_series(const lv_observations *data, lv_pool *pool)
{
    lv_remarks sentences = {0};
    for (const lv_file_reading *file = data->files; file < data->files + data->file_count; file++) {
        if (file->is_split_at_gaps || file->is_split_at_restarts || file->is_split_by_contents ||
            file->shapes[LV_SHAPE_SERIES_ACROSS]) {
            lv_text text = {.pool = pool};
            lv_text_add(&text, "%s was split into %zu series: ", file->name, file->series_count);
            add_series(&text, file);
            lv_text_add(&text, ".");
            lv_remarks_add(&sentences, pool, lv_text_string(&text));
        }
    }
    return pool->failed ? (lv_remarks){0} : sentences;
}
