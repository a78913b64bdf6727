#include "input/observations/reshape.h"

#include "base/number.h"
#include "input/observations/clock.h"
#include "input/table/headings.h"

#include <math.h>
#include <string.h>

enum {
    FIRST_YEAR = 1700, /* of a number that is taken for one */
    LAST_YEAR = 2100
};

static const char HEADER[] = "the header";
static const char SEPARATORS[] = " _.-([#";

/* The grid as it was. */
typedef struct {
    lv_grid_column *columns;
    size_t width, rows;
    const size_t *blocks;
} old_grid;

static bool start_afresh(lv_grid *self, lv_table_shape shape, size_t rows, size_t width,
                         old_grid *old, lv_error *err)
{
    if (rows > LV_MAX_VALUES / width) {
        return lv_reject(err, "%s: more cells than the limit of %zu", self->table.name,
                         LV_MAX_VALUES);
    }
    *old = (old_grid){self->columns, self->width, self->rows, self->blocks};
    self->columns = NULL;
    self->width = 0;
    self->rows = rows;
    self->shape = shape;
    self->blocks = LV_NEW(&self->pool, size_t, rows);
    return lv_pool_check(&self->pool, err);
}

static bool add_made_up(lv_grid *self, const char *heading, lv_role role, lv_error *err)
{
    lv_grid_column *column =
        lv_grid_add_column(self, heading, (lv_kept_cell){"", NAN, .kind = LV_CELL_MISSING});
    if (column != NULL) {
        column->meaning.role = role;
    }
    return lv_pool_check(&self->pool, err);
}

static bool is_headed_by_time(const lv_grid_column *column)
{
    return lv_time_form_of("date", &column->head) != LV_TIME_NONE;
}

static size_t count_headed_by_time(const lv_grid *self)
{
    size_t count = 0;
    for (size_t c = 0; c < self->width; c++) {
        count += is_headed_by_time(&self->columns[c]);
    }
    return count;
}

/* The column that names the rows, after any row numbers; or NULL. */
static lv_grid_column *find_row_names(const lv_grid *self)
{
    lv_grid_column *first = self->columns;
    first += self->width > 1 && first->head.text[0] == '\0' && !lv_grid_is_words(first) &&
             lv_grid_is_words(first + 1);
    return lv_grid_is_words(first) || lv_heading_is(first->kept.heading, LV_HEADS_SPECIES) ? first
                                                                                           : NULL;
}

static bool has_row_of_times(lv_grid *self, const lv_grid_column *names)
{
    for (size_t row = 0; row < self->rows; row++) {
        const char *name = names->kept.cells[row].text;
        const bool is_headed_so = lv_heading_is(name, LV_HEADS_TIME) &&
                                  (strlen(name) > 1 || name[0] == 't') &&
                                  lv_time_form_of("", &names->kept.cells[row]) == LV_TIME_NONE;
        if (is_headed_so || (self->map->told[LV_ROLE_TIME] &&
                             lv_column_map_find(self->map, name).role == LV_ROLE_TIME)) {
            return true;
        }
    }
    return false;
}

/* Whether a column is one sample, and no description of the rows. */
static bool is_sample(const lv_grid_column *column, const lv_grid_column *names, bool has_time_row)
{
    return column > names && column->meaning.role != LV_ROLE_EXCLUDED &&
           (has_time_row ? column->numbers > 0 && column->kept.heading != lv_title_heading
                         : is_headed_by_time(column));
}

/* Rows become columns, and the header the first of those. */
static bool transpose(lv_grid *self, const lv_grid_column *names, bool has_time_row, lv_error *err)
{
    size_t samples = 0;
    for (const lv_grid_column *c = names + 1; c < self->columns + self->width; c++) {
        samples += is_sample(c, names, has_time_row);
        if (!is_sample(c, names, has_time_row) && c->blanks < self->rows) {
            lv_remarks_add(&self->left_out, &self->pool, c->kept.heading);
        }
    }
    const char *corner = names->head.text;
    const bool is_headed_so = lv_heading_is(corner, LV_HEADS_TIME);
    const bool names_header = corner[0] != '\0' && !lv_heading_is(corner, LV_HEADS_SPECIES);
    old_grid old;
    bool ok = start_afresh(self, LV_SHAPE_TIMES_ACROSS, samples, self->rows + 1, &old, err) &&
              add_made_up(self, (has_time_row ? names_header : is_headed_so) ? corner : HEADER,
                          has_time_row ? LV_ROLE_UNDECIDED : LV_ROLE_TIME, err);
    if (ok && self->columns[0].kept.heading == corner) {
        self->columns[0].head = names->head;
    }
    for (size_t row = 0; ok && row < old.rows; row++) {
        const lv_kept_cell name = names->kept.cells[row];
        ok = (name.text[0] != '\0' ||
              lv_column_reject(&names->kept, row, &self->table, err,
                               "the cell is empty; every row needs its name")) &&
             (lv_grid_add_column(self, name.text, name) != NULL || lv_out_of_memory(err));
    }
    size_t sample = 0;
    for (const lv_grid_column *c = names + 1; ok && c < old.columns + old.width; c++) {
        if (is_sample(c, names, has_time_row)) {
            self->columns[0].kept.cells[sample] = c->head;
            for (size_t row = 0; row < old.rows; row++) {
                self->columns[row + 1].kept.cells[sample] = c->kept.cells[row];
            }
            sample++;
        }
    }
    return ok;
}

/* Each cell under a time gets a row, with copies of the cells that describe its old one. */
static bool melt(lv_grid *self, size_t time_count, lv_error *err)
{
    size_t count = 0;
    for (lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        count += is_headed_by_time(c) ? self->rows - c->blanks : 0;
        if (!is_headed_by_time(c) && !lv_heading_is(c->kept.heading, LV_HEADS_REMARKS)) {
            lv_grid_fill_down(c);
        }
    }
    old_grid old;
    bool ok =
        start_afresh(self, LV_SHAPE_TIMES_ACROSS, count, self->width - time_count + 2, &old, err) &&
        add_made_up(self, HEADER, LV_ROLE_TIME, err) &&
        add_made_up(self, "the cells", LV_ROLE_VALUE, err);
    const lv_grid_column **describing = LV_NEW(&self->pool, const lv_grid_column *, old.width);
    for (const lv_grid_column *c = old.columns;
         ok && describing != NULL && c < old.columns + old.width; c++) {
        if (!is_headed_by_time(c)) {
            describing[self->width - 2] = c;
            ok =
                lv_grid_add_column(self, c->kept.heading, c->head) != NULL || lv_out_of_memory(err);
        }
    }
    ok = ok && lv_pool_check(&self->pool, err);
    for (size_t row = 0, made = 0; ok && row < old.rows; row++) {
        for (const lv_grid_column *c = old.columns; c < old.columns + old.width; c++) {
            if (c->kept.cells[row].text[0] == '\0' || !is_headed_by_time(c)) {
                continue;
            }
            self->columns[0].kept.cells[made] = c->head;
            self->columns[1].kept.cells[made] = c->kept.cells[row];
            for (size_t k = 2; k < self->width; k++) {
                self->columns[k].kept.cells[made] = describing[k - 2]->kept.cells[row];
            }
            self->blocks[made++] = old.blocks[row];
        }
    }
    return ok;
}

/* Whether the cells beside the counts differ between the rows of a block. */
static bool has_distinct_rows(lv_grid *self)
{
    lv_partition rows = lv_grid_blocks(self);
    for (const lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        if (!is_headed_by_time(c)) {
            rows = lv_partition_cross(&self->pool, rows, lv_grid_groups(&self->pool, c, false));
        }
    }
    return rows.count == self->rows;
}

/* A first row that looks like the rest is believed to be times if its corner says so; or if they
 * rise from zero or are years, and the rows are no series of their own. */
static bool can_trust_header(lv_grid *self, const lv_grid_column *names)
{
    const char *corner = names->head.text;
    if (!self->table.lacks_header || corner[0] == '\0' || lv_heading_is(corner, LV_HEADS_TIME) ||
        lv_heading_is(corner, LV_HEADS_SPECIES) || lv_heading_is(corner, LV_HEADS_SERIES)) {
        return true;
    }
    const lv_grid_column *first = self->columns, *last = self->columns + self->width - 1;
    while (!is_headed_by_time(first)) {
        first++;
    }
    const double start = first->head.value;
    bool rises = start == 0 || (start >= FIRST_YEAR && start <= LAST_YEAR && start == floor(start));
    for (const lv_grid_column *c = first; c < last; c++) {
        rises &= !(c[1].head.value <= c->head.value) || c[1].head.value == start;
    }
    return rises && names->meaning.role != LV_ROLE_COUNTS && has_distinct_rows(self);
}

/* Whether each row is a variable of its own, and not one of several series. */
static bool rows_are_variables(lv_grid *self, const lv_grid_column *names)
{
    bool has_species = !lv_column_map_is_single(self->map);
    for (size_t row = 0; !has_species && row < self->rows; row++) {
        has_species =
            lv_column_map_find(self->map, names->kept.cells[row].text).role == LV_ROLE_COUNTS;
    }
    return has_species && !lv_heading_is(names->kept.heading, LV_HEADS_SERIES) &&
           names->meaning.role != LV_ROLE_SERIES &&
           lv_grid_groups(&self->pool, names, false).count == self->rows;
}

static bool turn_times(lv_grid *self, lv_error *err)
{
    const lv_grid_column *names = find_row_names(self);
    const size_t time_count = count_headed_by_time(self);
    if (names != NULL && has_row_of_times(self, names)) {
        return transpose(self, names, true, err);
    }
    const lv_grid_column *first = names != NULL ? names : self->columns;
    bool is_named = names != NULL;
    for (const lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        is_named |= !is_headed_by_time(c) &&
                    (lv_grid_is_words(c) || lv_heading_is(c->kept.heading, LV_HEADS_SERIES));
    }
    if (!is_named || time_count < 2 || is_headed_by_time(first) || !can_trust_header(self, first)) {
        return true;
    }
    const bool has_only_names =
        names != NULL && (size_t)(names - self->columns) + 1 + time_count == self->width;
    return has_only_names && rows_are_variables(self, names) ? transpose(self, names, false, err)
                                                             : melt(self, time_count, err);
}

/* A heading as the name of a species and the tag of a series. */
typedef struct {
    const char *species, *tag;
} tagged;

/* "2", "r2", "rep 2" or "flask B"; but beside a name that may be new, only the last two. */
static bool is_tag(const char *text, bool is_known)
{
    const size_t letters = strcspn(text, "0123456789 _.-");
    char word[sizeof "replicate"] = "";
    memcpy(word, text, letters < sizeof word ? letters : 0);
    if (lv_heading_is(word, LV_HEADS_SERIES)) {
        return text[letters] != '\0';
    }
    return is_known && (letters == 0 || lv_same_label(word, "r")) && lv_is_digit(text[letters]);
}

/* "plot_id" or "mouse no", which label rows. */
static bool is_identifier(const char *heading)
{
    static const char *const ENDINGS[] = {"id", "no", "no.", "nr", "number", "num", "code"};
    const char *rest = heading + strcspn(heading, SEPARATORS);
    return lv_names_match(ENDINGS, LV_COUNT(ENDINGS), rest + strspn(rest, SEPARATORS)) != LV_NONE;
}

/* "algae_1", "algae (rep 2)"; or where there is one species, "rep2" or the well "B7". */
static tagged split_heading(lv_grid *self, const char *heading)
{
    lv_column_map *map = self->map;
    for (const char *cut = heading; (cut = strpbrk(cut, SEPARATORS)) != NULL; cut++) {
        const char *rest = cut + strspn(cut, SEPARATORS);
        if (!is_tag(rest, !map->infers_species)) {
            continue;
        }
        const tagged found = {lv_pool_string(&self->pool, heading, (size_t)(cut - heading)),
                              lv_pool_string(&self->pool, rest, strcspn(rest, ")]"))};
        if (!self->pool.failed && cut > heading &&
            (map->infers_species ||
             lv_column_map_find(map, found.species).role == LV_ROLE_COUNTS)) {
            return found;
        }
    }
    const size_t length = lv_heading_name_length(heading);
    const bool is_numbered = length > 0 && lv_is_digit(heading[length - 1]);
    if (lv_column_map_is_single(map) && (is_numbered || is_tag(heading, false))) {
        return (tagged){lv_column_map_name(map, 0), heading};
    }
    if (map->infers_species && is_tag(heading, false)) {
        return (tagged){"N", heading};
    }
    return (tagged){0};
}

/* The species and the tags that the columns have, each numbered as it first appears. */
typedef struct {
    tagged *headings; /* of each column; zeroed if it has no tag */
    lv_index species, tags;
} tag_list;

static void enter(lv_index *index, lv_pool *pool, const char *name)
{
    if (lv_index_get(index, name) == LV_NONE) {
        lv_index_put(index, pool, name, index->count);
    }
}

/* Tags are believed only if there are several, and no column is plainly of a species. */
static bool list_tags(lv_grid *self, tag_list *list)
{
    list->headings = LV_NEW(&self->pool, tagged, self->width);
    for (size_t c = 0; !self->pool.failed && c < self->width; c++) {
        const lv_grid_column *column = &self->columns[c];
        if (column->meaning.role == LV_ROLE_COUNTS) {
            return false;
        }
        if (lv_grid_is_undecided(column) && !lv_grid_is_words(column) &&
            !lv_grid_is_timelike(column) && !is_identifier(column->head.text)) {
            list->headings[c] = split_heading(self, column->head.text);
        }
        if (list->headings[c].tag != NULL) {
            enter(&list->species, &self->pool, list->headings[c].species);
            enter(&list->tags, &self->pool, list->headings[c].tag);
        }
    }
    return !self->pool.failed && list->tags.count > 1;
}

static void copy_rows(lv_grid_column *to, size_t series, const lv_grid_column *from)
{
    memcpy(to->kept.cells + series * from->kept.count, from->kept.cells,
           from->kept.count * sizeof *from->kept.cells);
}

/* The columns of each tag go below those of the one before, beside copies of all the others. */
static bool stack(lv_grid *self, const tag_list *list, lv_error *err)
{
    old_grid old;
    size_t width = 1 + list->species.count;
    for (size_t c = 0; c < self->width; c++) {
        width += list->headings[c].tag == NULL;
    }
    bool ok = start_afresh(self, LV_SHAPE_SERIES_ACROSS, self->rows * list->tags.count, width, &old,
                           err) &&
              add_made_up(self, HEADER, LV_ROLE_SERIES, err);
    for (size_t c = 0; ok && c < old.width; c++) {
        const tagged heading = list->headings[c];
        if (heading.tag == NULL) {
            continue;
        }
        const size_t place = 1 + lv_index_get(&list->species, heading.species),
                     series = lv_index_get(&list->tags, heading.tag);
        if (place == self->width &&
            lv_grid_add_column(self, heading.species, old.columns[c].head) == NULL) {
            return lv_out_of_memory(err);
        }
        if (self->columns[place].kept.cells[series * old.rows].line > 0) {
            return lv_reject(err, "%s: two columns are headed \"%s\"; rename one", self->table.name,
                             old.columns[c].kept.heading);
        }
        copy_rows(&self->columns[place], series, &old.columns[c]);
        lv_kept_cell tag = old.columns[c].head;
        tag.text = heading.tag;
        tag.kind = LV_CELL_WORDS;
        for (size_t row = 0; row < old.rows; row++) {
            self->columns[0].kept.cells[series * old.rows + row] = tag;
            self->blocks[series * old.rows + row] = old.blocks[row];
        }
    }
    for (size_t c = 0; ok && c < old.width; c++) {
        if (list->headings[c].tag != NULL) {
            continue;
        }
        lv_grid_column *copy =
            lv_grid_add_column(self, old.columns[c].kept.heading, old.columns[c].head);
        if (copy == NULL) {
            return lv_out_of_memory(err);
        }
        copy->meaning = old.columns[c].meaning;
        copy->is_shared = true;
        for (size_t series = 0; series < list->tags.count; series++) {
            copy_rows(copy, series, &old.columns[c]);
        }
    }
    return ok;
}

bool lv_grid_reshape(lv_grid *self, lv_error *err)
{
    bool has_times = false;
    for (size_t c = 0; c < self->width; c++) {
        has_times |= lv_grid_is_timelike(&self->columns[c]);
    }
    if (!has_times && !turn_times(self, err)) {
        return false;
    }
    if (self->shape == LV_SHAPE_WIDE && self->table.lacks_header) {
        lv_error_set(err, LV_BAD_INPUT, LV_NO_HEADER);
        if (self->columns[0].head.kind == LV_CELL_WORDS && self->width > 2) {
            lv_error_append(err, ", or if this one holds the times, begin it with \"species\"");
        }
        return lv_table_blame_at(&self->table, (lv_cell_place){self->table.header_line, 0, ""},
                                 err);
    }
    if (self->rows == 0) {
        return lv_reject(err, "%s has no counts", self->table.name);
    }
    lv_grid_survey(self);
    tag_list list = {0};
    if (list_tags(self, &list)) {
        if (!stack(self, &list, err)) {
            return false;
        }
        lv_grid_survey(self);
    }
    return lv_pool_check(&self->pool, err);
}
