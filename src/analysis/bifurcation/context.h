/* What the parts of a bifurcation analysis share: the system, the ranges of its parameters, the
 * units that steps are measured in, and the diagram so far.
 *
 * In every problem posed here the varied parameters are the first unknowns. */
#ifndef LV_ANALYSIS_BIFURCATION_CONTEXT_H
#define LV_ANALYSIS_BIFURCATION_CONTEXT_H

#include "analysis/bifurcation/diagram.h"
#include "analysis/equilibria/regime_system.h"
#include "analysis/equilibria/thresholds.h"
#include "model/structure/structure.h"
#include "numerics/continuation.h"

/* Near zero a quantity's unit is this many times its value, so steps there are in proportion. */
#define LV_PROPORTION 20.0

/* A control, resolved. */
typedef struct {
    const char *name;
    const size_t *slots; /* all take its value */
    size_t slot_count;
    double low, high; /* a little inside an end at which the model is undefined */
    double fine;      /* values nearer zero than this get no closer attention */
} lv_parameter_range;

double lv_parameter_range_unit(const lv_parameter_range *self, double value);
double lv_parameter_range_at(const lv_parameter_range *self, double fraction);
bool lv_parameter_range_ends_at(const lv_parameter_range *self, double value);
bool lv_parameter_range_sets(const lv_parameter_range *self, size_t slot);

/* One smooth piece of the equations (sheets.h). */
typedef struct lv_sheet {
    struct lv_sheet *earlier;
    const lv_regime *of_states; /* its places, but for the conditions on the parameters; or NULL */
    lv_regime_system smooth;
    double *pulls; /* for each slide, the sign of its rate on the curve being followed */
} lv_sheet;

typedef struct {
    bool exist; /* the equations jump, with the state or with a varied parameter */
    lv_sheet *all, *current;
    lv_system parked; /* the context's own system, while a sheet's stands in for it */
    lv_system whole;  /* a copy of it, for what follows */
    lv_thresholds thresholds;
    lv_expr *conditions; /* the jumps that the varied parameters alone move */
    size_t condition_count;
    lv_tape condition_tape;
    lv_evaluator condition_values;
} lv_sheets;

typedef struct {
    lv_pool pool;
    lv_diagram *diagram;
    lv_system system; /* a copy */
    size_t n;
    lv_parameter_range spans[LV_MAX_CONTROLS];
    size_t span_count;
    lv_scales scales;
    lv_feeding feeding;

    /* The states with the initial totals. If any is conserved, `system` is of the stand-in. */
    lv_level_set level;
    lv_held_system held; /* to the simplices that it starts on, whose totals are among those */
    lv_model stand_in;

    lv_sheets sheets;

    /* For each state: its usual size, and where it counts as having vanished or diverged. */
    double *size, *least, *most;

    /* Scratch. */
    double *x, *flows, *jacobian, *block;
    lv_complex *eigenvalues;
    lv_eigen eigen;
} lv_context;

/* Starts `diagram`, and rejects controls that cannot be studied. Free both even after a failure. */
LV_MUST bool lv_context_init(lv_context *self, lv_diagram *diagram, const lv_system *system,
                             const lv_control *controls, size_t count, lv_error *err);
void lv_context_free(lv_context *self);

/* If the model conserves totals at all values of the controls, and has an initial state, holds the
 * system to their initial values. */
LV_MUST bool lv_context_hold_totals(lv_context *self, lv_error *err);

/* Whether memory has lasted. */
LV_MUST bool lv_context_check(const lv_context *self, lv_error *err);

/* Makes `system` that of a sheet, or with NULL that of the whole equations. Its varied parameters
 * must then be set. */
void lv_context_use(lv_context *self, lv_sheet *sheet);

/* Sets the varied parameters. */
void lv_context_set(lv_context *self, const double *values);

/* Sets them to values at which nothing special happens. */
void lv_context_set_generic(lv_context *self);

/* The known point of this type that is nearest to a place, if its gap is within `tolerance`. */
lv_bifurcation *lv_context_nearest(const lv_context *self, lv_point_type type, const double *values,
                                   const double *state, double tolerance);

/* These add to the diagram, and leave a failure in its pool. A point's arrays are copied; those of
 * a branch or a warning must already live there. */
lv_bifurcation *lv_context_add_point(lv_context *self, const lv_bifurcation *point);
void lv_context_add_branch(lv_context *self, const lv_branch *branch);
void lv_context_warn(lv_context *self, lv_diagram_warning warning);

#endif
