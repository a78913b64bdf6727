#include "input/observations/grid.h"

#include "base/number.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

const char lv_title_heading[] = "the titles of blocks";

const char lv_header_heading[] = "the header";

static const lv_kept_cell EMPTY = {"", NAN, .kind = LV_CELL_MISSING};

static bool check_size(const lv_grid *self, size_t rows, size_t width, lv_error *err)
{
    return rows <= LV_MAX_VALUES / width ||
           lv_reject(err, "%s: more cells than the limit of %zu", self->table.name, LV_MAX_VALUES);
}

lv_grid_column *lv_grid_add_column(lv_grid *self, const char *heading, lv_kept_cell head)
{
    const lv_grid_column added = {
        {heading, LV_NEW(&self->pool, lv_kept_cell, self->rows), self->rows}, .head = head};
    if (!LV_APPEND(&self->pool, self->columns, self->width, added)) {
        return NULL;
    }
    for (size_t row = 0; row < self->rows; row++) {
        added.kept.cells[row] = EMPTY;
    }
    return &self->columns[self->width - 1];
}

bool lv_grid_start_afresh(lv_grid *self, lv_table_shape shape, size_t rows, size_t width,
                          lv_old_grid *old, lv_error *err)
{
    if (!check_size(self, rows, width, err)) {
        return false;
    }
    *old = (lv_old_grid){self->columns, self->width, self->rows, self->blocks};
    self->columns = NULL;
    self->width = 0;
    self->rows = rows;
    self->shape = shape;
    self->blocks = LV_NEW(&self->pool, size_t, rows);
    return lv_pool_check(&self->pool, err);
}

bool lv_grid_add_made_up(lv_grid *self, const char *heading, lv_role role, lv_error *err)
{
    lv_grid_column *column = lv_grid_add_column(self, heading, EMPTY);
    if (column != NULL) {
        column->meaning.role = role;
    }
    return lv_pool_check(&self->pool, err);
}

/* Where the cells of the present block go. A later block may have other headings. */
typedef struct {
    const char *const *header;
    size_t *places;    /* in the grid, of each column of the table */
    lv_index headings; /* the first column of the grid with each */
    lv_column titles;
} loader;

static size_t place_column(lv_grid *self, loader *load, size_t c, const bool *is_taken,
                           size_t known)
{
    const lv_table *table = &self->table;
    const char *heading = table->header[c];
    if (c < known && !is_taken[c] && lv_same_label(self->columns[c].head.text, heading)) {
        return c;
    }
    const size_t same = lv_index_get(&load->headings, heading);
    if (same < known && !is_taken[same]) {
        return same;
    }
    lv_cell_place place = lv_table_place(table, c);
    place.line = table->header_line;
    const char *shown =
        heading[0] != '\0' ? heading : lv_pool_format(&self->pool, "column %zu", place.column);
    if (lv_grid_add_column(self, shown, lv_cell_keep(&self->store, heading, place)) != NULL &&
        same == LV_NONE) {
        lv_index_put(&load->headings, &self->pool, heading, self->width - 1);
    }
    return self->width - 1;
}

static bool take_header(lv_grid *self, loader *load, lv_error *err)
{
    const lv_table *table = &self->table;
    const size_t known = self->width;
    if (!check_size(self, self->rows, table->columns, err)) {
        return false;
    }
    bool *is_taken = LV_NEW(&self->pool, bool, known + table->columns);
    load->header = table->header;
    if (!LV_RESERVE(&self->pool, load->places, table->columns)) {
        return lv_out_of_memory(err);
    }
    for (size_t c = 0; !self->pool.failed && c < table->columns; c++) {
        load->places[c] = place_column(self, load, c, is_taken, known);
        if (!self->pool.failed) {
            is_taken[load->places[c]] = true;
        }
    }
    lv_pool_release(&self->pool, is_taken);
    return lv_pool_check(&self->pool, err);
}

static bool take_row(lv_grid *self, loader *load, lv_error *err)
{
    const lv_table *table = &self->table;
    if (!check_size(self, self->rows + 1, self->width, err)) {
        return false;
    }
    for (size_t c = 0; c < table->columns; c++) {
        if (!lv_column_add(&self->columns[load->places[c]].kept, &self->store, table, c, err)) {
            return false;
        }
    }
    for (lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        if (c->kept.count == self->rows) {
            (void)LV_APPEND(&self->pool, c->kept.cells, c->kept.count, EMPTY);
        }
    }
    const lv_kept_cell title = {table->title, NAN, (uint32_t)table->line, 0,
                                table->title[0] != '\0' ? LV_CELL_WORDS : LV_CELL_MISSING};
    (void)LV_APPEND(&self->pool, load->titles.cells, load->titles.count, title);
    return LV_APPEND(&self->pool, self->blocks, self->rows, table->block) || lv_out_of_memory(err);
}

bool lv_grid_load(lv_grid *self, lv_error *err)
{
    lv_table *table = &self->table;
    loader load = {.titles.heading = lv_title_heading};
    self->store.pool = &self->pool;
    bool ok = true;
    while (ok && !table->ended && (ok = lv_table_next(table, err)) && !table->ended) {
        ok = ((load.places != NULL && table->header == load.header) ||
              take_header(self, &load, err)) &&
             take_row(self, &load, err);
    }
    if (ok && self->rows == 0) {
        return lv_reject(err, table->header != NULL ? "%s has a header but no rows" : "%s is empty",
                         table->name);
    }
    if (ok && load.titles.count > 0 &&
        strcmp(load.titles.cells[0].text, load.titles.cells[load.titles.count - 1].text) != 0) {
        const lv_grid_column titles = {load.titles, .head = EMPTY};
        ok = LV_APPEND(&self->pool, self->columns, self->width, titles) || lv_out_of_memory(err);
    }
    return ok;
}

void lv_grid_free(lv_grid *self)
{
    lv_table_close(&self->table);
    lv_pool_free(&self->pool);
    *self = (lv_grid){0};
}

static void count_cells(lv_grid_column *self)
{
    const lv_kept_cell *first = NULL;
    self->numbers = self->words = self->spoilt = self->blanks = 0;
    self->is_whole = self->is_constant = true;
    for (const lv_kept_cell *cell = self->kept.cells; cell < self->kept.cells + self->kept.count;
         cell++) {
        self->blanks += cell->text[0] == '\0';
        if (cell->kind == LV_CELL_MISSING) {
            continue;
        }
        const bool is_words = cell->kind == LV_CELL_WORDS && lv_cell_limit(cell->text) == NULL;
        first = first != NULL ? first : cell;
        self->numbers += !is_words;
        self->words += is_words;
        self->spoilt += is_words && lv_cell_is_spoilt(cell->text);
        self->is_whole &= is_words || cell->value == floor(cell->value);
        self->is_constant &= cell->value == first->value || strcmp(cell->text, first->text) == 0;
    }
}

void lv_grid_survey(lv_grid *self)
{
    for (lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        count_cells(c);
        if (lv_grid_is_undecided(c)) {
            c->meaning = lv_column_map_find(self->map, c->kept.heading);
        }
    }
}

bool lv_grid_holds_times(const lv_grid_column *column, lv_time_form *form)
{
    size_t counts[LV_TIME_DATE + 1] = {0};
    *form = LV_TIME_NUMBER;
    for (size_t row = 0; row < column->kept.count; row++) {
        const lv_time_form found = lv_time_form_of(column->kept.heading, &column->kept.cells[row]);
        counts[found]++;
        *form = found != LV_TIME_NONE && counts[found] > counts[*form] ? found : *form;
    }
    const size_t times = column->kept.count - counts[LV_TIME_NONE];
    return times > 0 && 2 * times >= column->numbers + column->words;
}

static const char *loose_text(lv_pool *pool, const lv_kept_cell *cell)
{
    if (cell->kind == LV_CELL_NUMBER) {
        return lv_pool_format(pool, "%s", lv_number_text(cell->value, 0).text);
    }
    char *text = lv_pool_format(pool, "%s", cell->text), *end = text;
    for (const char *c = cell->text; text != NULL && *c != '\0'; c++) {
        if (strchr(" _.-", *c) == NULL || c[1] == '\0') {
            *end++ = (char)tolower((unsigned char)*c);
        }
    }
    if (text != NULL) {
        *end = '\0';
    }
    return text;
}

lv_partition lv_grid_groups(lv_pool *pool, const lv_grid_column *column, bool loosely)
{
    lv_partition groups = lv_partition_whole(pool, column->kept.count);
    lv_pool scratch = {0};
    lv_index seen = {0};
    groups.count = 0;
    for (size_t row = 0; row < groups.rows && !scratch.failed; row++) {
        const lv_kept_cell *cell = &column->kept.cells[row];
        const char *text = loosely ? loose_text(&scratch, cell) : cell->text;
        groups.of[row] = text != NULL ? lv_index_get(&seen, text) : 0;
        if (groups.of[row] == LV_NONE) {
            groups.of[row] = groups.count++;
            lv_index_put(&seen, &scratch, text, groups.of[row]);
        }
    }
    pool->failed |= scratch.failed;
    lv_pool_free(&scratch);
    return pool->failed ? (lv_partition){0} : groups;
}

lv_partition lv_grid_blocks(lv_grid *self)
{
    lv_partition blocks = lv_partition_whole(&self->pool, self->rows);
    for (size_t row = 1; row < blocks.rows; row++) {
        blocks.count += self->blocks[row] != self->blocks[row - 1];
        blocks.of[row] = blocks.count - 1;
    }
    return blocks;
}

void lv_grid_fill_down(lv_grid_column *column)
{
    lv_kept_cell *cells = column->kept.cells;
    bool is_written_once = column->blanks > 0 && cells[0].text[0] != '\0';
    for (size_t row = 1; is_written_once && row < column->kept.count; row++) {
        is_written_once =
            cells[row].text[0] == '\0' || strcmp(cells[row].text, cells[row - 1].text) != 0;
    }
    for (size_t row = 1; is_written_once && row < column->kept.count; row++) {
        cells[row] = cells[row].text[0] != '\0' ? cells[row] : cells[row - 1];
    }
    count_cells(column);
}
