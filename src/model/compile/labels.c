/* Matching the labels of a table to species or to those of an index, so that its order does not
 * matter. */
#include "model/compile/builder.h"

#include "base/number.h"

#include <string.h>

const size_t *lv_builder_match(lv_builder *b, lv_state_range span, const char *const *labels,
                               size_t count)
{
    size_t *positions = LV_NEW(&b->scratch, size_t, span.count);
    bool *taken = LV_NEW(&b->scratch, bool, count);
    if (!lv_pool_check(&b->scratch, b->err)) {
        return NULL;
    }
    for (size_t i = 0; i < span.count; i++) {
        const char *name = b->model->species[span.first + i];
        const bool in_place = i < count && strcmp(labels[i], name) == 0;
        positions[i] = in_place ? i : lv_names_match(labels, count, name);
        if (positions[i] == LV_NONE || taken[positions[i]]) {
            lv_suggestion suggestion = {.word = name};
            for (size_t k = 0; k < count; k++) {
                lv_suggestion_offer(&suggestion, labels[k]);
            }
            lv_error_set(b->err, LV_BAD_INPUT,
                         "the table has no row or column for the species \"%s\"; its labels "
                         "begin with \"%.200s\"",
                         name, labels[0]);
            (void)lv_suggestion_append(&suggestion, b->err);
            return NULL;
        }
        taken[positions[i]] = true;
    }
    return positions;
}

const char *const *lv_builder_labels(const lv_builder *b, lv_state_range span,
                                     const char *const *labels, const char *const *counters,
                                     size_t count)
{
    if (labels != NULL || counters == NULL) {
        return labels;
    }
    size_t found = 0;
    for (size_t k = 0; k < count; k++) {
        const size_t state = lv_index_get(&b->model->species_index, counters[k]);
        found += state >= span.first && state < span.first + span.count;
    }
    return found == span.count || found == count ? counters : NULL;
}

static bool any_is_species(const lv_model *model, const char *const *labels, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        if (lv_names_match(model->species, model->n, labels[k]) != LV_NONE) {
            return true;
        }
    }
    return false;
}

/* Labels that are all species, though not every species, go in the order of the species. */
static const size_t *match_some(lv_builder *b, const char *const *labels, size_t count)
{
    size_t *positions = LV_NEW(&b->scratch, size_t, b->model->n);
    size_t found = 0;
    for (size_t i = 0; positions != NULL && i < b->model->n; i++) {
        positions[found] = lv_names_match(labels, count, b->model->species[i]);
        found += positions[found] != LV_NONE;
    }
    return found == count ? positions : NULL;
}

/* One direction of a table. `count` is its length, and becomes the number taken. */
static bool select_along(lv_builder *b, lv_over over, const char *const *labels,
                         const size_t **positions, size_t *count)
{
    if (labels == NULL) {
        return true;
    }
    const lv_state_range span = lv_model_group(b->model, over);
    if (over == LV_OVER_NOTHING) {
        /* A parameter of the user's own need not run over all the species, or over species. */
        if (b->model->family == NULL && !any_is_species(b->model, labels, *count)) {
            return true;
        }
        *positions = match_some(b, labels, *count);
        if (*positions != NULL) {
            return true;
        }
    }
    *positions = lv_builder_match(b, span, labels, *count);
    if (*positions == NULL && span.count < b->model->n) {
        lv_error_append(b->err, " (\"species\" lists consumers before resources, and a matrix has "
                                "a row for each consumer)");
    }
    if (*positions != NULL && over != LV_OVER_NOTHING && b->spec->species_count == 0 &&
        *count > span.count) {
        return lv_reject(b->err,
                         "the table names %zu species where the model has %zu; to leave some out, "
                         "list the others under \"species\"",
                         *count, span.count);
    }
    *count = span.count;
    return *positions != NULL;
}

/* One direction of a table whose array runs over an index. */
typedef struct {
    const lv_index_set *set;
    const char *const *labels; /* the table's, or NULL */
    size_t count;
    const char *noun;
} edge;

static bool refuse_label(const lv_builder *b, const edge *e, const char *label)
{
    lv_suggestion suggestion = {.word = label};
    for (size_t k = 0; k < e->count; k++) {
        lv_suggestion_offer(&suggestion, e->labels[k]);
    }
    lv_error_set(b->err, LV_BAD_INPUT,
                 "there is no %s for \"%.200s\", a label of %s; they begin with \"%.200s\"",
                 e->noun, label, e->set->name, e->labels[0]);
    (void)lv_suggestion_append(&suggestion, b->err);
    return false;
}

static bool match_labels(const lv_builder *b, const edge *e, size_t *positions)
{
    for (size_t i = 0; i < e->set->count; i++) {
        const char *label = e->set->labels[i];
        const bool in_place = i < e->count && strcmp(e->labels[i], label) == 0;
        positions[i] = in_place ? i : lv_names_match(e->labels, e->count, label);
        if (positions[i] == LV_NONE) {
            return refuse_label(b, e, label);
        }
    }
    return true;
}

/* Links need not name every label, but one that they do name must be there. */
static bool match_links(const lv_builder *b, const edge *e, size_t *positions)
{
    const lv_index_set *set = e->set;
    for (size_t i = 0; i < set->count; i++) {
        positions[i] = LV_NONE;
    }
    for (size_t k = 0; k < e->count; k++) {
        const char *label = e->labels[k];
        lv_member number = {0};
        const bool is_number =
            lv_number_parse(label, strlen(label), &number.number) == strlen(label);
        const size_t i = set->labels != NULL ? lv_names_match(set->labels, set->count, label)
                         : is_number         ? lv_index_set_position(set, &number)
                                             : LV_NONE;
        if (i == LV_NONE) {
            lv_error_unknown(b->err, "label", label, set->labels,
                             set->labels != NULL ? set->count : 0);
            return lv_fail_at(b->err, "among the links, for the index %s", set->name);
        }
        if (positions[i] != LV_NONE) {
            return lv_reject(b->err,
                             "the links have both \"%.200s\" and \"%.200s\"; spell them alike",
                             e->labels[positions[i]], label);
        }
        positions[i] = k;
    }
    return true;
}

static bool select_by_index(lv_builder *b, const edge *e, bool is_links, const size_t **positions,
                            size_t *count)
{
    if (e->labels == NULL || e->set == NULL || (e->set->labels == NULL && !is_links)) {
        return select_along(b, LV_OVER_NOTHING, e->labels, positions, count);
    }
    size_t *found = LV_NEW(&b->scratch, size_t, e->set->count);
    *positions = found;
    *count = e->set->count;
    return lv_pool_check(&b->scratch, b->err) &&
           (is_links ? match_links : match_labels)(b, e, found);
}

/* Labels that only count are taken for labels if the index has such. */
static edge edge_of(const lv_index_set *set, const char *const *labels, const char *const *counters,
                    size_t count, const char *noun)
{
    const bool takes_counters = labels == NULL && counters != NULL && set != NULL &&
                                lv_index_get(&set->positions, counters[0]) != LV_NONE;
    return (edge){set, takes_counters ? counters : labels, count, noun};
}

static bool select_for_array(lv_builder *b, const lv_array *array, const lv_value *value,
                             lv_cells *out)
{
    edge rows = edge_of(array->axes[0], value->row_labels, value->row_counters, value->rows,
                        value->rank == 2 ? "row" : "value");
    edge columns = edge_of(array->axes[1], value->column_labels, value->column_counters,
                           value->columns, "column");
    if (value->rows == value->columns && rows.set != NULL && columns.set != NULL &&
        rows.set->labels == columns.set->labels) {
        rows.labels = rows.labels != NULL ? rows.labels : columns.labels;
        columns.labels = columns.labels != NULL ? columns.labels : rows.labels;
    }
    /* A matrix of one row has been read as a vector. */
    if (array->rank == 2 && value->was_row && columns.set != NULL) {
        rows.set = columns.set;
    }
    return select_by_index(b, &rows, value->is_links, &out->rows, &out->row_count) &&
           select_by_index(b, &columns, value->is_links, &out->columns, &out->column_count);
}

bool lv_builder_select(lv_builder *b, const char *name, const lv_family_parameter *declared,
                       const lv_value *value, lv_cells *out)
{
    *out = (lv_cells){.row_count = value->rows, .column_count = value->columns};
    const lv_array *array = declared == NULL ? lv_model_array(b->model, name) : NULL;
    if (value->is_links && (array == NULL || array->axes[0] == NULL || array->axes[1] == NULL)) {
        return lv_reject(b->err,
                         "a list of links gives a matrix that the equations use with two indices, "
                         "as in %.200s[i,j]",
                         name);
    }
    if (array != NULL) {
        return select_for_array(b, array, value, out);
    }
    const lv_over rows = declared != NULL ? declared->rows : LV_OVER_NOTHING;
    const lv_over columns = declared != NULL ? declared->columns : LV_OVER_NOTHING;
    const char *const *row_labels = lv_builder_labels(
        b, lv_model_group(b->model, rows), value->row_labels, value->row_counters, value->rows);
    const char *const *column_labels =
        lv_builder_labels(b, lv_model_group(b->model, columns), value->column_labels,
                          value->column_counters, value->columns);
    /* A square matrix labelled along one edge has the same order along the other, unless it
     * may run from one group of species to the other. */
    const bool between_groups =
        b->model->first_group_size < b->model->n && value->rows < b->model->n;
    if (value->rank == 2 && value->rows == value->columns && rows == columns && !between_groups) {
        row_labels = row_labels != NULL ? row_labels : column_labels;
        column_labels = column_labels != NULL ? column_labels : row_labels;
    }
    return select_along(b, rows, row_labels, &out->rows, &out->row_count) &&
           select_along(b, columns, column_labels, &out->columns, &out->column_count);
}
