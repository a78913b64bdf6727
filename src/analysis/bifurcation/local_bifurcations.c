/* What it means when a growth rate changes sign along a branch of equilibria. */
#include "analysis/bifurcation/normal_form.h"
#include "analysis/bifurcation/registry.h"
#include "analysis/bifurcation/rows.h"

#include <math.h>
#include <string.h>

/* How far along a crossing branch to start, clear of the singular point: in multiples of the
 * least population for an invader, and in units otherwise. */
static const double INVADER_SEED = 100;
static const double BRANCH_SWITCH_STEP = 1e-3;
/* A branch is vertical if its parameter changes by less than this many units for a change of one
 * usual size in the states. */
static const double VERTICAL_SLOPE = 1e-7;
static const double SAME_BIFURCATION = 1e-6; /* in units, as found from two branches */
static const double COMPLEX_MARGIN = 100;    /* times the noise, for an imaginary part to count */

/* Relative. A removal is the difference of two rates, so it has lost digits. */
static const double QUOTA_TOLERANCE = 1e-6;

typedef struct {
    lv_pool *scratch;
    lv_registry *registry;
    lv_context *context;
    lv_equilibrium_curve *equilibria;
    const lv_curve_point *here;
    const lv_curve_point *before, *after; /* at an end of the curve, one of these is `here` */
    lv_bifurcation common;                /* what every point here has */
    const lv_bifurcation *found;
} candidate;

/* Which way the parameter goes as a test becomes positive. */
static int growing_side(const candidate *self, size_t test)
{
    const double rise = self->after->tests[test] - self->before->tests[test];
    return rise * self->here->tangent[0] > 0 ? 1 : -1;
}

static void record(candidate *self, const lv_bifurcation *point)
{
    lv_context *context = self->context;
    lv_bifurcation *known =
        lv_context_nearest(context, point->type, point->values, point->state, SAME_BIFURCATION);
    if (known == NULL || (point->invaders != NULL && known->side != point->side)) {
        self->found = lv_context_add_point(context, point);
    } else {
        known->observable = known->observable || point->observable;
        self->found = known;
    }
}

static void add_seed(candidate *self, const lv_face *face, const double *u)
{
    lv_face_scatter(face, u + 1, self->context->x);
    lv_seeds_add(self->registry, (lv_seed){u[0], self->context->x, .is_extra = true,
                                           .regime = lv_registry_regime(self->registry)});
}

/* Starts the branch on which a block is present, and says which way it leans. */
static lv_criticality invade(candidate *self, size_t block, int side)
{
    lv_context *context = self->context;
    const lv_face *face = &self->equilibria->face;
    const size_t member = face->states[face->starts[block]];
    bool present[LV_MAX_DIAGRAM_SPECIES];
    memcpy(present, face->present, context->n * sizeof *present);
    present[member] = true;
    lv_face_complete(context, present);
    lv_equilibrium_curve *larger = lv_equilibrium_curve_for(self->registry, present);
    if (larger == NULL) {
        return LV_SUPERCRITICAL;
    }
    lv_curve_point *start = &larger->continuation.next;
    size_t lead = 0;
    start->u[0] = self->common.values[0];
    start->tangent[0] = 0;
    for (size_t k = 0; k < larger->face.count; k++) {
        const size_t i = larger->face.states[k];
        start->u[1 + k] =
            self->common.present[i] ? self->common.state[i] : INVADER_SEED * context->least[i];
        start->tangent[1 + k] = i == member ? start->u[1 + k] : 0;
        lead = i == member ? 1 + k : lead;
    }
    if (!lv_corrector_correct(&larger->continuation.corrector, start->tangent, start)) {
        return LV_SUPERCRITICAL;
    }
    const double lean =
        (start->tangent[0] / start->units[0]) / (start->tangent[lead] / context->size[member]);
    if (self->before != self->here && self->after != self->here) {
        add_seed(self, &larger->face, start->u);
    }
    return fabs(lean) < VERTICAL_SLOPE ? LV_DEGENERATE
           : lean * side > 0           ? LV_SUPERCRITICAL
                                       : LV_SUBCRITICAL;
}

/* Blocks that start to invade together make one point. */
static void examine_invasions(candidate *self, int side)
{
    const lv_face *face = &self->equilibria->face;
    lv_bifurcation point = self->common;
    point.type = LV_POINT_TRANSCRITICAL;
    point.side = side;
    bool invaders[LV_MAX_DIAGRAM_SPECIES] = {0};
    for (size_t block = 0; block < face->block_count; block++) {
        const size_t test = face->count + block;
        if (self->here->crosses[test] && growing_side(self, test) == side) {
            point.invaders = invaders;
            point.criticality = invade(self, block, side);
            for (size_t i = 0; i < self->context->n; i++) {
                invaders[i] = invaders[i] || face->block_of[i] == block;
            }
        }
    }
    if (point.invaders != NULL) {
        record(self, &point);
    }
}

/* The null vector of eigenvalue `test`, less its part along the curve, with length 1. */
static bool branching_direction(candidate *self, size_t test, double *sideways)
{
    lv_context *context = self->context;
    const lv_curve_point *here = self->here;
    const size_t m = self->equilibria->face.count;
    lv_context_set(context, here->u);
    lv_system_jacobian(&context->system, 0, self->common.state, context->jacobian, NULL);
    lv_face_submatrix(&self->equilibria->face, LV_NONE, context->jacobian, context->block);
    lv_complex *vectors = LV_NEW(self->scratch, lv_complex, (m * m));
    if (vectors == NULL ||
        !lv_eigen_vectors(&context->eigen, context->block, m, context->eigenvalues, vectors)) {
        return false;
    }
    sideways[0] = 0;
    for (size_t j = 0; j < m; j++) {
        sideways[1 + j] = vectors[test * m + j].re + vectors[test * m + j].im;
    }
    const double along = lv_curve_point_product(here, sideways, here->tangent, 1 + m);
    for (size_t j = 0; j <= m; j++) {
        sideways[j] -= along * here->tangent[j];
    }
    const double length = sqrt(lv_curve_point_product(here, sideways, sideways, 1 + m));
    for (size_t j = 0; j <= m; j++) {
        sideways[j] /= length;
    }
    return length > 0;
}

/* Two branches cross within a face. The other is a pitchfork if both its arms lean one way. */
static void examine_branching(candidate *self, size_t test)
{
    lv_equilibrium_curve *equilibria = self->equilibria;
    lv_curve_point *start = &equilibria->continuation.next;
    lv_bifurcation point = self->common;
    point.type = LV_POINT_TRANSCRITICAL;
    point.side = growing_side(self, test);
    double leans[2] = {NAN, NAN}, sideways[1 + LV_MAX_DIAGRAM_SPECIES] = {0};
    const bool has_direction = branching_direction(self, test, sideways);
    for (size_t arm = 0; has_direction && arm < 2; arm++) {
        for (size_t j = 0; j < equilibria->problem.size; j++) {
            start->u[j] = self->here->u[j] +
                          (arm == 0 ? BRANCH_SWITCH_STEP : -BRANCH_SWITCH_STEP) * sideways[j];
        }
        if (lv_corrector_correct(&equilibria->continuation.corrector, sideways, start)) {
            leans[arm] =
                (start->u[0] - self->here->u[0]) / (BRANCH_SWITCH_STEP * self->here->units[0]);
            add_seed(self, &equilibria->face, start->u);
        }
    }
    if (fabs(leans[0]) + fabs(leans[1]) < VERTICAL_SLOPE) {
        point.criticality = LV_DEGENERATE;
    } else if (leans[0] * leans[1] > 0) {
        point.type = LV_POINT_PITCHFORK;
        point.criticality = leans[0] * point.side > 0 ? LV_SUPERCRITICAL : LV_SUBCRITICAL;
    }
    record(self, &point);
}

/* What raising the parameter takes from a state's rate, when that state is multiplied by `own`
 * and the rest by `others`. */
static double removal(lv_context *context, const double *x, size_t state, double own, double others)
{
    double rates[2];
    for (size_t i = 0; i < context->n; i++) {
        context->x[i] = x[i] * (i == state ? own : others);
    }
    for (size_t k = 0; k < 2; k++) {
        lv_context_set(context, k == 0 ? &context->spans[0].low : &context->spans[0].high);
        lv_system_rates(&context->system, 0, context->x, context->flows);
        rates[k] = context->flows[state];
    }
    return rates[0] - rates[1];
}

/* Whether, at the state x, the varied parameter only takes individuals away, and does so as a
 * quota. A quota depends on no other population, and takes a growing share of its own as that
 * falls; a death rate or a predator does not. */
static bool is_harvest(lv_context *context, const double *x)
{
    bool takes = false;
    for (size_t i = 0; i < context->n; i++) {
        const double taken = removal(context, x, i, 1, 1);
        if (taken == 0) {
            continue;
        }
        const lv_model *model = context->system.model;
        const bool is_quota =
            taken > 0 && !model->is_signed[i] && !model->per_capita[i] &&
            fabs(removal(context, x, i, 1, 0.5) - taken) < QUOTA_TOLERANCE * taken &&
            removal(context, x, i, 0.5, 1) > (0.5 + QUOTA_TOLERANCE) * taken;
        if (!is_quota) {
            return false;
        }
        takes = true;
    }
    return takes;
}

static void examine_fold(candidate *self)
{
    lv_bifurcation point = self->common;
    point.type = LV_POINT_FOLD;
    point.side = self->after->tangent[0] > 0 ? 1 : -1;
    point.is_harvest = point.side < 0 && is_harvest(self->context, point.state);
    record(self, &point);
}

/* `is_simple` is false if more than one pair crosses, or the pair jumps across at a kink. */
static bool examine_hopf(candidate *self, size_t test, bool is_simple, lv_error *err)
{
    lv_bifurcation point = self->common;
    point.type = LV_POINT_HOPF;
    point.side = growing_side(self, test);
    point.criticality = LV_DEGENERATE;
    if (is_simple) {
        lv_normal_form form;
        if (!lv_normal_form_init(&form, self->scratch, &self->equilibria->face, err)) {
            return false;
        }
        const lv_hopf hopf = lv_normal_form_hopf(&form, self->here->u);
        point.criticality = hopf.criticality;
        point.coefficient = hopf.coefficient;
        point.period = 2 * M_PI / hopf.frequency;
    }
    record(self, &point);
    return true;
}

/* Goes by the eigenvalues within the face that cross at point k. */
static bool examine_eigenvalues(candidate *self, const lv_curve *curve, size_t k, lv_error *err)
{
    lv_context *context = self->context;
    const lv_face *face = &self->equilibria->face;
    double rates[LV_MAX_DIAGRAM_SPECIES];
    lv_context_set(context, self->here->u);
    const double noise = lv_face_growth(face, self->common.state, rates);
    size_t real_test = LV_NONE, complex_test = LV_NONE, complexes = 0;
    bool jumps = false;
    for (size_t test = 0; test < face->count; test++) {
        if (self->here->crosses[test]) {
            const bool is_complex = fabs(context->eigenvalues[test].im) > COMPLEX_MARGIN * noise;
            *(is_complex ? &complex_test : &real_test) = test;
            complexes += is_complex;
            jumps = jumps || (k > 0 && lv_curve_jumps(curve, k, test));
        }
    }
    /* At a kink the eigenvalues on one side say nothing of those on the other. */
    if ((jumps || real_test != LV_NONE) && lv_curve_turns(curve, k)) {
        examine_fold(self);
    } else if (jumps) {
        return examine_hopf(self, real_test != LV_NONE ? real_test : complex_test, false, err);
    } else if (real_test != LV_NONE) {
        examine_branching(self, real_test);
    }
    return jumps || complexes == 0 || examine_hopf(self, complex_test, complexes <= 2, err);
}

bool lv_local_bifurcations_find(lv_registry *registry, lv_equilibrium_curve *equilibria,
                                const lv_curve *curve, size_t k, lv_branch_row *row, lv_error *err)
{
    const lv_curve_point *here = &curve->points[k];
    const lv_stability stability = row->stability = lv_curve_point_stability(here);
    if (lv_curve_point_crossing(here) == LV_NONE || !lv_registry_wants(registry, stability)) {
        return true;
    }
    lv_pool scratch = {0};
    candidate self = {.scratch = &scratch,
                      .registry = registry,
                      .context = registry->context,
                      .equilibria = equilibria,
                      .here = here,
                      .before = k > 0 ? here - 1 : here,
                      .after = k + 1 < curve->count ? here + 1 : here,
                      .common = lv_branch_row_point(row, &equilibria->face, LV_POINT_FOLD)};
    self.common.regime = lv_registry_regime(registry);
    self.common.is_sliding = row->is_sliding;
    examine_invasions(&self, 1);
    examine_invasions(&self, -1);
    const bool ok = examine_eigenvalues(&self, curve, k, err) && lv_pool_check(&scratch, err) &&
                    lv_context_check(self.context, err);
    lv_pool_free(&scratch);
    lv_branch_row_mark(row, ok ? self.found : NULL);
    row->stability = stability;
    return ok;
}
