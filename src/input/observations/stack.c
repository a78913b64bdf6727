#include "input/observations/stack.h"

#include "base/number.h"
#include "input/observations/clock.h"
#include "input/table/headings.h"

#include <string.h>

static const char SEPARATORS[] = " _.-([#";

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
            !lv_grid_is_timelike(column) && !lv_heading_is(column->head.text, LV_HEADS_NUMBERING) &&
            !lv_heading_is(column->head.text, LV_HEADS_MEASUREMENT)) {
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
    lv_old_grid old;
    size_t width = 1 + list->species.count;
    for (size_t c = 0; c < self->width; c++) {
        width += list->headings[c].tag == NULL;
    }
    bool ok = lv_grid_start_afresh(self, LV_SHAPE_SERIES_ACROSS, self->rows * list->tags.count,
                                   width, &old, err) &&
              lv_grid_add_made_up(self, lv_header_heading, LV_ROLE_SERIES, err);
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

bool lv_grid_stack(lv_grid *self, lv_error *err)
{
    tag_list list = {0};
    if (list_tags(self, &list)) {
        if (!stack(self, &list, err)) {
            return false;
        }
        lv_grid_survey(self);
    }
    return lv_pool_check(&self->pool, err);
}
