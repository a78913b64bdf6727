#include "support/diagram.h"

#include "output/sentences/bifurcation.h"

#include <string.h>

enum {
    MOST_DIAGRAMS = 128
};

static const lv_diagram *find(const lv_system *system, const lv_control *controls, size_t count)
{
    static lv_diagram diagrams[MOST_DIAGRAMS];
    static size_t used;
    lv_error err;
    assert_true(used < MOST_DIAGRAMS);
    lv_diagram *diagram = &diagrams[used++];
    assert_ok(lv_diagram_find(diagram, system, controls, count, &err), &err);
    return diagram;
}

const lv_diagram *diagram_of(const lv_system *system, const char *name, double from, double to)
{
    return find(system, &(lv_control){name, from, to}, 1);
}

const lv_diagram *plane_of(const lv_system *system, lv_control first, lv_control second)
{
    const lv_control controls[] = {first, second};
    return find(system, controls, 2);
}

static lv_pool words;

const char *point_words(const lv_diagram *diagram, const lv_bifurcation *point)
{
    return lv_word_bifurcation(diagram, point, &words);
}

const char *branch_words(const lv_diagram *diagram, const lv_branch *branch)
{
    return lv_word_branch(diagram, branch, &words);
}

size_t count_warnings(const lv_diagram *diagram)
{
    const lv_remarks warnings = lv_word_diagram_warnings(diagram, &words);
    assert_false(words.failed);
    return warnings.count;
}

const char *warning_of(const lv_diagram *diagram, size_t index)
{
    const lv_remarks warnings = lv_word_diagram_warnings(diagram, &words);
    assert_true(index < warnings.count);
    return warnings.items[index];
}

size_t count_points(const lv_diagram *diagram, lv_point_type type)
{
    size_t count = 0;
    for (size_t k = 0; k < diagram->point_count; k++) {
        count += diagram->points[k]->type == type;
    }
    return count;
}

const lv_bifurcation *point_of(const lv_diagram *diagram, lv_point_type type, size_t index)
{
    for (size_t k = 0, seen = 0; k < diagram->point_count; k++) {
        if (diagram->points[k]->type == type && seen++ == index) {
            return diagram->points[k];
        }
    }
    fail_msg("no %s point number %zu", lv_point_type_names[type], index);
    return NULL;
}

size_t count_branches(const lv_diagram *diagram, const char *kind)
{
    size_t count = 0;
    for (size_t k = 0; k < diagram->branch_count; k++) {
        count += strcmp(lv_branch_kind_name(&diagram->branches[k]), kind) == 0;
    }
    return count;
}

const lv_branch *branch_of(const lv_diagram *diagram, const char *kind, size_t index)
{
    for (size_t k = 0, seen = 0; k < diagram->branch_count; k++) {
        if (strcmp(lv_branch_kind_name(&diagram->branches[k]), kind) == 0 && seen++ == index) {
            return &diagram->branches[k];
        }
    }
    fail_msg("no %s branch number %zu", kind, index);
    return NULL;
}

const lv_branch_row *last_row(const lv_branch *branch)
{
    return &branch->rows[branch->count - 1];
}
