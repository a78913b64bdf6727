#include "analysis/bifurcation/local_bifurcations.h"

#include "analysis/bifurcation/normal_form.h"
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

typedef struct {
    lv_registry *registry;
    lv_context *context;
    lv_equilibrium_curve *equilibria;
    const lv_curve *curve;
    size_t k;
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

/* Starts the branch on which a block is present, and says which way it leans. */
static lv_criticality invade(candidate *self, size_t block, int side)
{
    lv_context *context = self->context;
    const size_t member = lv_face_enlarge(&self->equilibria->face, context, block, context->chosen);
    const lv_registry_entry *entry = lv_registry_entry_for(self->registry, context->chosen);
    if (entry == NULL) {
        return LV_SUPERCRITICAL;
    }
    lv_equilibrium_curve *larger = entry->equilibria;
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
        lv_registry_add_seed(self->registry, larger, start->u);
    }
    return fabs(lean) < VERTICAL_SLOPE ? LV_DEGENERATE
           : lean * side > 0           ? LV_SUPERCRITICAL
                                       : LV_SUBCRITICAL;
}

/* Blocks that start to invade together make one point. */
static void examine_invasions(candidate *self, int side, bool *invaders)
{
    const lv_face *face = &self->equilibria->face;
    lv_bifurcation point = self->common;
    point.type = LV_POINT_TRANSCRITICAL;
    point.side = side;
    memset(invaders, 0, self->context->n * sizeof *invaders);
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
static bool branching_direction(candidate *self, size_t test, lv_complex *vectors, double *sideways)
{
    lv_context *context = self->context;
    const lv_curve_point *here = self->here;
    const size_t m = self->equilibria->face.count;
    lv_context_set(context, here->u);
    lv_system_jacobian(&context->system, 0, self->common.state, context->jacobian, NULL);
    lv_face_submatrix(&self->equilibria->face, context->n, LV_NONE, context->jacobian,
                      context->block);
    if (!lv_eigen_vectors(&context->eigen, context->block, m, context->eigenvalues, vectors)) {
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
static void examine_branching(candidate *self, size_t test, lv_complex *vectors, double *sideways)
{
    lv_equilibrium_curve *equilibria = self->equilibria;
    lv_curve_point *start = &equilibria->continuation.next;
    lv_bifurcation point = self->common;
    point.type = LV_POINT_TRANSCRITICAL;
    point.side = growing_side(self, test);
    double leans[2] = {NAN, NAN};
    const bool has_direction = branching_direction(self, test, vectors, sideways);
    for (size_t arm = 0; has_direction && arm < 2; arm++) {
        for (size_t j = 0; j < equilibria->problem.size; j++) {
            start->u[j] = self->here->u[j] +
                          (arm == 0 ? BRANCH_SWITCH_STEP : -BRANCH_SWITCH_STEP) * sideways[j];
        }
        if (lv_corrector_correct(&equilibria->continuation.corrector, sideways, start)) {
            leans[arm] =
                (start->u[0] - self->here->u[0]) / (BRANCH_SWITCH_STEP * self->here->units[0]);
            lv_registry_add_seed(self->registry, equilibria, start->u);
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

static void examine_fold(candidate *self)
{
    lv_bifurcation point = self->common;
    point.type = LV_POINT_FOLD;
    point.side = self->after->tangent[0] > 0 ? 1 : -1;
    record(self, &point);
}

/* `is_simple` is false if more than one pair crosses, or the pair jumps across at a kink. */
static bool examine_hopf(candidate *self, size_t test, bool is_simple, lv_error *err)
{
    lv_bifurcation point = self->common;
    point.type = LV_POINT_HOPF;
    point.side = growing_side(self, test);
    point.criticality = LV_DEGENERATE;
    lv_normal_form form = {0};
    const bool ok =
        !is_simple || lv_normal_form_init(&form, self->context, &self->equilibria->face, err);
    if (ok && is_simple) {
        const lv_hopf hopf = lv_normal_form_hopf(&form, self->here->u);
        point.criticality = hopf.criticality;
        point.coefficient = hopf.coefficient;
        point.period = 2 * M_PI / hopf.frequency;
    }
    lv_normal_form_free(&form);
    record(self, &point);
    return ok;
}

/* The eigenvalues within the face that cross here. */
typedef struct {
    size_t reals, complexes;
    size_t real_test, complex_test; /* one of each */
    bool jumps;
} critical_eigenvalues;

static critical_eigenvalues count_critical(candidate *self, double *rates)
{
    lv_context *context = self->context;
    const lv_face *face = &self->equilibria->face;
    critical_eigenvalues found = {0};
    lv_context_set(context, self->here->u);
    const double noise = lv_face_growth(face, context, self->common.state, rates);
    for (size_t test = 0; test < face->count; test++) {
        if (!self->here->crosses[test]) {
            continue;
        }
        found.jumps = found.jumps || (self->k > 0 && lv_curve_jumps(self->curve, self->k, test));
        if (fabs(context->eigenvalues[test].im) > COMPLEX_MARGIN * noise) {
            found.complexes++;
            found.complex_test = test;
        } else {
            found.reals++;
            found.real_test = test;
        }
    }
    return found;
}

static bool examine(candidate *self, lv_pool *scratch, lv_error *err)
{
    const size_t n = self->context->n;
    double *vector = LV_NEW(scratch, double, n + 1);
    bool *invaders = LV_NEW(scratch, bool, n);
    lv_complex *vectors = LV_NEW(scratch, lv_complex, (n * n));
    if (!lv_pool_check(scratch, err)) {
        return false;
    }
    examine_invasions(self, 1, invaders);
    examine_invasions(self, -1, invaders);

    const critical_eigenvalues found = count_critical(self, vector);
    const bool turns = lv_curve_turns(self->curve, self->k);
    if (found.jumps) {
        /* At a kink the eigenvalues on one side say nothing of those on the other. */
        if (!turns) {
            return examine_hopf(self, found.reals > 0 ? found.real_test : found.complex_test, false,
                                err);
        }
        examine_fold(self);
        return true;
    }
    if (found.reals > 0 && turns) {
        examine_fold(self);
    } else if (found.reals > 0) {
        examine_branching(self, found.real_test, vectors, vector);
    }
    return found.complexes == 0 ||
           examine_hopf(self, found.complex_test, found.complexes <= 2, err);
}

bool lv_local_bifurcations_find(lv_registry *registry, lv_equilibrium_curve *equilibria,
                                const lv_curve *curve, size_t k, const lv_bifurcation **point,
                                lv_error *err)
{
    lv_context *context = registry->context;
    const lv_curve_point *here = &curve->points[k];
    const lv_stability stability = lv_curve_point_stability(here, equilibria->problem.test_count);
    *point = NULL;
    if (!lv_curve_point_has_crossing(here, equilibria->problem.test_count) ||
        !lv_registry_wants(registry, stability)) {
        return true;
    }
    lv_pool scratch = {0};
    double *state = LV_NEW(&scratch, double, context->n);
    if (state == NULL) {
        return lv_out_of_memory(err);
    }
    lv_face_scatter(&equilibria->face, context->n, here->u + 1, state);
    const lv_branch_row row = {{here->u[0]}, state, .period = NAN, .stability = stability};
    candidate self = {
        .registry = registry,
        .context = context,
        .equilibria = equilibria,
        .curve = curve,
        .k = k,
        .here = here,
        .before = k > 0 ? here - 1 : here,
        .after = k + 1 < curve->count ? here + 1 : here,
        .common = lv_branch_row_point(&row, context, equilibria->face.present, LV_POINT_FOLD)};
    const bool ok = examine(&self, &scratch, err);
    lv_pool_free(&scratch);
    *point = self.found;
    return ok && lv_context_check(context, err);
}
