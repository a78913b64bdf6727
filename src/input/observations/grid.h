/* A table of counts in memory, and what has been decided about it so far. */
#ifndef LV_INPUT_OBSERVATIONS_GRID_H
#define LV_INPUT_OBSERVATIONS_GRID_H

#include "input/observations/column_map.h"
#include "input/observations/partition.h"
#include "input/table/times.h"

typedef struct {
    lv_column kept;
    lv_kept_cell head; /* its text is empty where `kept.heading` is made up, as "column 1" */
    lv_meaning meaning;
    bool is_shared;    /* by series that were side by side, so it counts none of them */
    bool tells_series; /* apart, be it a label or a condition */

    /* Its cells, once lv_grid_survey has counted them. */
    size_t numbers;       /* with those below a detection limit */
    size_t words, spoilt; /* the second are among the first, and look meant for numbers */
    size_t blanks;
    bool is_whole;    /* its numbers all are */
    bool is_constant; /* all that are not missing are the same */
} lv_grid_column;

typedef struct {
    lv_pool pool;
    lv_table table; /* for its decimal marks and its messages */
    lv_cell_store store;
    lv_column_map *map;
    lv_table_shape shape;
    lv_grid_column *columns;
    size_t width, rows;
    size_t *blocks;      /* for each row, as lv_table has them */
    lv_remarks remarks;  /* in `pool` */
    lv_remarks left_out; /* the headings of remarks that reshaping dropped */

    lv_grid_column *time, *species, *value; /* the last two are NULL in a wide table */
    double *times;
    lv_time_form time_form;
    lv_partition series;
    size_t *runs; /* NULL; or of each series, its number among those with the same labels, or 0 */
    size_t repeated;
    bool is_split_at_gaps, is_split_at_restarts, is_split_by_contents;
} lv_grid;

/* Reads the rest of `table`, which is open. */
LV_MUST bool lv_grid_load(lv_grid *self, lv_error *err);
void lv_grid_free(lv_grid *self);

/* Counts the cells of each column, and gives it the meaning that its heading has in the model. */
void lv_grid_survey(lv_grid *self);

/* Its cells are all empty. NULL after a failure. Pointers to other columns do not survive it. */
lv_grid_column *lv_grid_add_column(lv_grid *self, const char *heading, lv_kept_cell head);

/* The grid as it was. */
typedef struct {
    lv_grid_column *columns;
    size_t width, rows;
    const size_t *blocks;
} lv_old_grid;

/* Empties the grid, to be filled with so many rows and columns in another shape. */
LV_MUST bool lv_grid_start_afresh(lv_grid *self, lv_table_shape shape, size_t rows, size_t width,
                                  lv_old_grid *old, lv_error *err);

/* Adds a column that the table has no heading for. */
LV_MUST bool lv_grid_add_made_up(lv_grid *self, const char *heading, lv_role role, lv_error *err);

static inline bool lv_grid_is_words(const lv_grid_column *column)
{
    return column->words > column->numbers;
}

static inline bool lv_grid_is_undecided(const lv_grid_column *column)
{
    return column->meaning.role == LV_ROLE_UNDECIDED;
}

/* Whether the cells that are not missing are mostly times. */
bool lv_grid_holds_times(const lv_grid_column *column, lv_time_form *form);

/* The rows by the text of their cells; or, `loosely`, whatever its case and punctuation. */
lv_partition lv_grid_groups(lv_pool *pool, const lv_grid_column *column, bool loosely);

lv_partition lv_grid_blocks(lv_grid *self);

/* If each label is written once, at the top of its rows, as merged cells leave it: copies it down.
 */
void lv_grid_fill_down(lv_grid_column *column);

/* A sentence for the user, with a format and its arguments. */
#define lv_grid_remark(self, ...) \
    lv_remarks_add(&(self)->remarks, &(self)->pool, lv_pool_format(&(self)->pool, __VA_ARGS__))

/* The headings of the columns that are made of the titles of blocks, and of the header's cells. */
extern const char lv_title_heading[], lv_header_heading[];

#endif
