/* The input is a file in any encoding. It is read as a table with a header, cell by cell, and as a
 * matrix, a column, a row, a series in time, a list of links and counts to fit. Text must come out
 * as UTF-8, and numbers finite. */
#include "fuzz/fuzz.h"

#include "base/utf8.h"
#include "input/array_file.h"
#include "input/links.h"
#include "input/observations/observation_file.h"
#include "input/series_file.h"
#include "input/table/table.h"

#include <string.h>

static const lv_table_address ADDRESS = {SCRATCH_FILE};

static void require_utf8(const char *text)
{
    for (size_t at = 0, size = strlen(text), length = 0; at < size; at += length) {
        length = lv_utf8_length(text + at, size - at);
        require(length > 0, "text is UTF-8", text);
    }
}

static void read_cell(lv_table *table, size_t column)
{
    lv_error err = {0};
    double value = 0;
    const char *text = lv_table_text(table, column);
    require_utf8(text);
    if (accepted(lv_table_number(table, column, &value, &err), &err)) {
        require(isfinite(value) && lv_table_is_number(table, column) &&
                    !lv_table_is_missing(table, column),
                "a cell that is read is a finite number", text);
    }
}

static bool read_cells(void)
{
    lv_error err = {0};
    lv_table table;
    bool ok = lv_table_open(&table, ADDRESS, LV_TABLE_NAMED, &err);
    for (size_t c = 0; ok && c < table.columns; c++) {
        require_utf8(table.header[c]);
    }
    while (ok && (ok = lv_table_next(&table, &err)) && !table.ended) {
        for (size_t c = 0; c < table.columns; c++) {
            read_cell(&table, c);
        }
    }
    lv_table_close(&table);
    return accepted(ok, &err);
}

static bool read_array(const char *column, const char *row)
{
    lv_error err = {0};
    lv_pool pool = {0};
    lv_value array;
    const bool ok = accepted(
        lv_array_file_read(&array, &pool, ADDRESS, column, row, 1, &(lv_remarks){0}, &err), &err);
    require(!ok || array.rows * array.columns > 0, "an array has numbers", "");
    for (size_t k = 0; ok && k < array.rows * array.columns; k++) {
        require(isfinite(array.numbers[k]), "an array is finite", "");
    }
    for (size_t i = 0; ok && array.row_labels != NULL && i < array.rows; i++) {
        require_utf8(array.row_labels[i]);
    }
    for (size_t j = 0; ok && array.column_labels != NULL && j < array.columns; j++) {
        require_utf8(array.column_labels[j]);
    }
    lv_pool_free(&pool);
    return ok;
}

static bool read_series_and_links(void)
{
    lv_error err = {0};
    lv_pool pool = {0};
    lv_series_spec read = {0};
    const bool is_series =
        accepted(lv_series_file_read(&read, &pool, ADDRESS, NULL, NULL, &err), &err);
    for (size_t k = 0; is_series && k < read.series.count; k++) {
        require(isfinite(read.series.values[k]) &&
                    (k == 0 || read.series.times[k] > read.series.times[k - 1]),
                "a series is finite and in order", "");
    }
    lv_value matrix;
    const bool is_links = accepted(
        lv_links_read(&matrix, &pool, ADDRESS, (lv_link_headings){"a", "b", NULL}, &err), &err);
    for (size_t i = 0; is_links && i < matrix.rows; i++) {
        require_utf8(matrix.row_labels[i]);
    }
    lv_pool_free(&pool);
    return is_series || is_links;
}

static void check_series(const lv_observations *data, const lv_observed_series *series)
{
    require_utf8(series->name);
    for (const lv_observation *c = series->counts; c < series->counts + series->count; c++) {
        require(c->state < data->species_count &&
                    (isfinite(c->value) || (c->is_censored && isnan(c->value))),
                "a count is a number, and of a species", series->name);
        require(isfinite(c->t) && c->t >= series->start && (c == series->counts || c->t >= c[-1].t),
                "counts are in order of time", series->name);
    }
    for (const lv_condition *c = series->conditions;
         c < series->conditions + series->condition_count; c++) {
        require(isfinite(c->value) && c->t >= series->start, "a condition is a number",
                c->parameter);
    }
}

/* For a model with the first few of two species; or with none, for a bare one. */
static bool read_counts(size_t species_count)
{
    const lv_spec bare = {.family = "competition"};
    const lv_observation_request request = {
        .paths = {&ADDRESS.path, 1},
        .species = {(const char *const[]){"a", "b"}, species_count},
        .spec = species_count == 0 ? &bare : NULL};
    lv_error err = {0};
    lv_observations data;
    const bool ok = accepted(lv_observations_read(&data, &request, &err), &err);
    for (size_t s = 0; ok && s < data.series_count; s++) {
        check_series(&data, &data.series[s]);
    }
    for (size_t i = 0; ok && i < data.species_count; i++) {
        require_utf8(data.species[i]);
    }
    lv_observations_free(&data);
    return ok;
}

bool read_scratch_table(void)
{
    bool ok = read_cells();
    ok |= read_array(NULL, NULL);
    ok |= read_array("a", NULL);
    ok |= read_array(NULL, "1");
    ok |= read_series_and_links();
    for (size_t species_count = 0; species_count <= 2; species_count++) {
        ok |= read_counts(species_count);
    }
    return ok;
}

bool fuzz_table(const char *bytes, size_t size)
{
    write_scratch_file(bytes, size);
    return read_scratch_table();
}
