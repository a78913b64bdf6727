/* Two parameters. One-parameter diagrams along lines across the plane, in both directions, find
 * points of the loci, and each locus is followed from the first of its points to be found. */
#include "analysis/bifurcation/branches.h"
#include "analysis/bifurcation/locus.h"
#include "analysis/bifurcation/rows.h"
#include "analysis/bifurcation/wording.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

enum {
    SEARCHES = 12, /* along each line */
    MOST_LOCI = 500,
    FEW_SPECIES = 6, /* with more, only the first few lines are used */
    FEW_LINES = 3
};

/* Where the lines are, as fractions of the range. Those by the edges catch every locus that leaves
 * the plane, and the others one that is closed. */
static const double LINES[] = {0.5171, 1.3e-3, 1 - 1.3e-3, 0.2629, 0.7573,
                               0.1319, 0.3847, 0.6389,     0.8837};

enum {
    MOST_LINES = 2 * LV_COUNT(LINES)
};

static const double LOGARITHMIC_RATIO = 100;     /* of the ends of a range that covers decades */
static const double SAME_CODIMENSION_TWO = 1e-5; /* in units, between points found on two loci */

typedef struct known_locus {
    struct known_locus *earlier;
    lv_locus locus;
    lv_curve curve;
} known_locus;

typedef struct {
    lv_context *context;
    double *sizes; /* of each state, on each line */
    size_t line_count;
    lv_locus_seed *seeds;
    size_t seed_count;
    known_locus *loci;
    size_t locus_count;
} locus_search;

static void add_seed(locus_search *self, const lv_locus_seed *seed)
{
    if (LV_RESERVE(&self->context->pool, self->seeds, self->seed_count + 1)) {
        self->seeds[self->seed_count++] = *seed;
    }
}

/* Makes seeds of the points of a line's diagram, and widens the sizes to cover it. */
static void collect_seeds(locus_search *self, lv_context *line, size_t swept, double fixed)
{
    lv_context *context = self->context;
    for (size_t i = 0; i < context->n; i++) {
        self->sizes[i * MOST_LINES + self->line_count] = line->size[i];
        context->least[i] =
            self->line_count == 0 ? line->least[i] : fmin(context->least[i], line->least[i]);
        context->most[i] = fmax(context->most[i], line->most[i]);
    }
    self->line_count++;
    for (size_t k = 0; k < line->diagram->point_count; k++) {
        lv_bifurcation *point = line->diagram->points[k];
        point->values[swept] = point->values[0];
        point->values[1 - swept] = fixed;
        for (size_t i = 0; i < (point->invaders == NULL ? 1 : context->n); i++) {
            if (point->invaders == NULL || point->invaders[i]) {
                add_seed(self, &(lv_locus_seed){point, swept, i});
            }
        }
    }
    for (size_t k = 0; self->line_count == 1 && k < line->diagram->warning_count; k++) {
        lv_context_warn(context, line->diagram->warnings[k]);
    }
    lv_pool_adopt(&context->pool, &line->diagram->pool);
}

static bool search_line(locus_search *self, size_t swept, double fixed, lv_error *err)
{
    lv_context *context = self->context;
    double values[LV_MAX_CONTROLS];
    values[swept] = lv_parameter_range_at(&context->spans[swept], 0.5);
    values[1 - swept] = fixed;
    lv_context_set(context, values);
    lv_context line;
    lv_diagram diagram;
    bool ok = lv_context_init(&line, &diagram, &context->system, &context->diagram->controls[swept],
                              1, err);
    line.level = context->level;
    ok = ok && lv_follow_equilibria(&line, SEARCHES, err);
    if (ok) {
        collect_seeds(self, &line, swept, fixed);
    }
    lv_context_free(&line);
    lv_diagram_free(&diagram);
    return ok && lv_context_check(context, err);
}

/* The lines are evenly spread on a logarithmic scale if the range covers decades. */
static double place_line(const lv_parameter_range *range, double fraction)
{
    return range->fine == 0 && range->low > 0 && range->high > LOGARITHMIC_RATIO * range->low
               ? range->low * pow(range->high / range->low, fraction)
               : lv_parameter_range_at(range, fraction);
}

static bool find_seeds(locus_search *self, lv_error *err)
{
    lv_context *context = self->context;
    const size_t lines = context->n > FEW_SPECIES ? FEW_LINES : LV_COUNT(LINES);
    self->sizes = LV_NEW(&context->pool, double, (context->n * MOST_LINES));
    bool ok = lv_context_check(context, err);
    for (size_t k = 0; ok && k < 2 * lines; k++) {
        ok = search_line(self, k % 2, place_line(&context->spans[1 - k % 2], LINES[k / 2]), err);
    }
    for (size_t i = 0; ok && i < context->n; i++) {
        context->size[i] = gsl_stats_median(self->sizes + i * MOST_LINES, 1, self->line_count);
    }
    return ok;
}

/* Whether a locus of the seed's kind has been followed through u. */
static bool is_known(const locus_search *self, const lv_locus_seed *seed, const double *u)
{
    const lv_bifurcation *point = seed->point;
    for (known_locus *known = self->loci; known != NULL; known = known->earlier) {
        lv_locus *locus = &known->locus;
        const size_t block =
            point->invaders == NULL ? LV_NONE : locus->face.block_of[seed->invader];
        if (locus->type != point->type || locus->block != block ||
            memcmp(locus->face.present, point->present, self->context->n) != 0) {
            continue;
        }
        if (lv_corrector_finds(&locus->continuation.corrector, &known->curve, u)) {
            return true;
        }
    }
    return false;
}

static void mark(lv_context *context, const lv_locus *locus, lv_branch_row *row, lv_point_type type)
{
    const lv_bifurcation point = lv_branch_row_point(row, context, locus->face.present, type);
    row->criticality = LV_DEGENERATE;
    const lv_bifurcation *known =
        lv_context_nearest(context, type, row->values, row->state, SAME_CODIMENSION_TWO);
    lv_branch_row_mark(row, known != NULL ? known : lv_context_add_point(context, &point));
}

static void describe_row(lv_context *context, const known_locus *from, size_t k, lv_branch_row *row)
{
    const lv_locus *locus = &from->locus;
    const lv_curve_point *point = &from->curve.points[k];
    const bool is_hopf = locus->type == LV_POINT_HOPF;
    row->stability =
        lv_curve_point_stability(point, LV_LOCUS_OTHER_GROWTH + 1) == LV_STABILITY_UNSTABLE
            ? LV_STABILITY_UNSTABLE
            : LV_STABILITY_NEUTRAL;
    row->is_border = point->crosses[LV_LOCUS_OTHER_GROWTH];
    if (is_hopf) {
        const int side = lv_curve_point_side(point, LV_LOCUS_COEFFICIENT);
        row->period = 2 * M_PI / (locus->frequency * sqrt(point->u[locus->problem.size - 1]));
        row->criticality = side == 0 ? LV_DEGENERATE : side < 0 ? LV_SUPERCRITICAL : LV_SUBCRITICAL;
    }
    if (point->crosses[LV_LOCUS_COEFFICIENT] &&
        !lv_curve_jumps(&from->curve, k, LV_LOCUS_COEFFICIENT)) {
        mark(context, locus, row, is_hopf ? LV_POINT_BAUTIN : LV_POINT_CUSP);
    }
}

static void add_branch(lv_context *context, const known_locus *from, const lv_curve_end halts[2])
{
    const lv_locus *locus = &from->locus;
    lv_branch branch = lv_branch_from(context, &locus->face, &from->curve, halts);
    branch.kind = LV_BRANCH_LOCUS;
    branch.type = locus->type;
    branch.invaders = locus->block == LV_NONE ? NULL : locus->critical;
    for (size_t k = 0; k < branch.count; k++) {
        describe_row(context, from, k, &branch.rows[k]);
    }
    for (size_t end = 0; end < 2 && branch.count > 0; end++) {
        /* If the frequency has vanished, and no population with it, the locus meets a fold. */
        if (branch.ends[end].reason == LV_END_ZERO && halts[end].unknown >= locus->vector) {
            lv_branch_row *row = lv_branch_end_row(&branch, end);
            branch.ends[end].reason = LV_END_BRANCH;
            row->period = NAN;
            if (lv_locus_vanishes_simply(locus, &from->curve, end)) {
                mark(context, locus, row, LV_POINT_BOGDANOV_TAKENS);
            }
        }
    }
    if (branch.count > 0) {
        lv_branch_thin(&branch, context);
        lv_context_add_branch(context, &branch);
    }
}

static bool follow(locus_search *self, const lv_locus_seed *seed, lv_error *err)
{
    lv_context *context = self->context;
    known_locus *next = LV_NEW(&context->pool, known_locus, 1);
    if (next == NULL) {
        return lv_out_of_memory(err);
    }
    next->earlier = self->loci;
    self->loci = next;
    self->locus_count++;
    const double *guess = NULL;
    if (!lv_locus_init(&next->locus, context, seed, &guess, err)) {
        return false;
    }
    const lv_curve_point *first =
        guess == NULL ? NULL : lv_continuation_seed(&next->locus.continuation, guess, NULL);
    if (first == NULL) {
        lv_word_barren_point(context, seed->point);
        return lv_context_check(context, err);
    }
    /* From a point at a kink, Newton's method can land on another locus. */
    if (is_known(self, seed, first->u)) {
        return true;
    }
    lv_curve_end halts[2] = {0};
    if (lv_curve_append(&next->curve, first, &next->locus.problem)) {
        lv_locus_follow(&next->locus, &next->curve, halts);
    }
    if (!lv_pool_check(&next->curve.pool, err)) {
        return false;
    }
    add_branch(context, next, halts);
    return lv_context_check(context, err);
}

static bool follow_all(locus_search *self, bool observable, double *u, lv_error *err)
{
    bool ok = true;
    for (size_t k = 0; ok && k < self->seed_count; k++) {
        const lv_locus_seed *seed = &self->seeds[k];
        memcpy(u, seed->point->values, sizeof seed->point->values);
        for (size_t i = 0, count = LV_MAX_CONTROLS; i < self->context->n; i++) {
            if (seed->point->present[i]) {
                u[count++] = seed->point->state[i];
            }
        }
        if (seed->point->observable != observable || is_known(self, seed, u)) {
            continue;
        }
        if (self->locus_count == MOST_LOCI) {
            lv_context_warn(self->context,
                            "there are too many curves to follow them all, so some are "
                            "missing; narrow the ranges");
            break;
        }
        ok = follow(self, seed, err);
    }
    return ok;
}

bool lv_follow_loci(lv_context *context, lv_error *err)
{
    locus_search self = {.context = context};
    double *u = LV_NEW(&context->pool, double, LV_MAX_CONTROLS + context->n);
    /* Those that can be observed go first, in case there are too many. */
    const bool ok = find_seeds(&self, err) && follow_all(&self, true, u, err) &&
                    follow_all(&self, false, u, err);
    for (known_locus *known = self.loci; known != NULL; known = known->earlier) {
        lv_locus_free(&known->locus);
        lv_curve_free(&known->curve);
    }
    return ok && lv_context_check(context, err);
}
