#include "input/table/blocks.h"

#include "base/date.h"
#include "base/names.h"

#include <string.h>

/* Words that are neither a time nor a count. */
static bool is_name(const lv_cell *cell)
{
    return lv_cell_kind_of(cell) == LV_CELL_WORDS && lv_date_orders(cell->text) == 0 &&
           !lv_clock_parse(cell->text, &(double){0}) && lv_cell_limit(cell->text) == NULL;
}

bool lv_row_is_title(const lv_rows *rows, const lv_layout *layout)
{
    const lv_cell *last = &rows->cells[rows->width - 1];
    bool is_lone = rows->width <= layout->margin + 1;
    for (const lv_cell *cell = rows->cells; is_lone && cell < last; cell++) {
        is_lone = cell->length == 0;
    }
    return is_lone && is_name(last);
}

/* It begins with the same cell, as may a row of the "treatment" under that heading. So it must go
 * on with names; or with times, if it is set off and the last header had those. */
bool lv_row_is_header(const lv_rows *rows, const lv_layout *layout, const char *const *header,
                      size_t columns, bool is_set_off)
{
    const lv_cell *first = rows->cells + layout->margin;
    if (layout->short_header || rows->width < layout->margin + 2 ||
        !lv_same_label(first->text, header[0]) || (first->length > 0 && !is_name(first))) {
        return false;
    }
    bool has_names = true, had_times = false;
    for (const lv_cell *cell = first + 1; cell < rows->cells + rows->width; cell++) {
        has_names &= cell->length == 0 || is_name(cell);
    }
    for (size_t c = 1; c < columns; c++) {
        had_times |=
            header[c][0] != '\0' && !is_name(&(lv_cell){header[c], .length = strlen(header[c])});
    }
    return has_names || (is_set_off && had_times);
}
