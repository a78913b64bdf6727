/* Bifurcation diagrams for tests. Everything returned lives until the program ends. */
#ifndef TESTS_SUPPORT_DIAGRAM_H
#define TESTS_SUPPORT_DIAGRAM_H

#include "analysis/bifurcation/bifurcation.h"
#include "support/test.h"

const lv_diagram *diagram_of(const lv_system *system, const char *name, double from, double to);
const lv_diagram *plane_of(const lv_system *system, lv_control first, lv_control second);

/* In the words of a report. A warning that is missing fails the test. */
const char *point_words(const lv_diagram *diagram, const lv_bifurcation *point);
const char *branch_words(const lv_diagram *diagram, const lv_branch *branch);
size_t count_warnings(const lv_diagram *diagram);
const char *warning_of(const lv_diagram *diagram, size_t index);

size_t count_points(const lv_diagram *diagram, lv_point_type type);

/* Number `index` of its type, by increasing value. One that is missing fails the test. */
const lv_bifurcation *point_of(const lv_diagram *diagram, lv_point_type type, size_t index);

/* Branches by the name of their kind: "equilibrium", "cycle", "hopf". */
size_t count_branches(const lv_diagram *diagram, const char *kind);
const lv_branch *branch_of(const lv_diagram *diagram, const char *kind, size_t index);
const lv_branch_row *last_row(const lv_branch *branch);

#endif
