/* Two parameters. One-parameter diagrams along lines across the plane, in both directions, find
 * points of the loci, and each locus is followed from the first of its points to be found. */
#include "analysis/bifurcation/branches.h"
#include "analysis/bifurcation/locus.h"
#include "analysis/bifurcation/rows.h"
#include "analysis/bifurcation/sheets.h"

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

typedef struct {
    lv_context *context;
    double *sizes; /* of each state, on each line */
    size_t line_count;
    lv_locus_seed *seeds;
    size_t seed_count;
    lv_locus *loci;
    size_t locus_count;
} locus_search;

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
        if (point->type >= LV_POINT_BOUNDARY) {
            lv_context_warn(context, (lv_diagram_warning){.kind = LV_DIAGRAM_NO_BOUNDARY_LOCI});
            continue;
        }
        for (size_t i = 0; i < (point->invaders == NULL ? 1 : context->n); i++) {
            if ((point->invaders == NULL || point->invaders[i]) &&
                LV_RESERVE(&context->pool, self->seeds, self->seed_count + 1)) {
                self->seeds[self->seed_count++] = (lv_locus_seed){point, swept, i};
            }
        }
    }
    for (size_t k = 0; self->line_count == 1 && k < line->diagram->warning_count; k++) {
        lv_context_warn(context, line->diagram->warnings[k]);
    }
    lv_pool_adopt(&context->diagram->pool, &line->diagram->pool);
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
    for (lv_locus *locus = self->loci; locus != NULL; locus = locus->earlier) {
        const size_t block =
            point->invaders == NULL ? LV_NONE : locus->face.block_of[seed->invader];
        if (locus->sheet == self->context->sheets.current && locus->type == point->type &&
            locus->block == block &&
            memcmp(locus->face.present, point->present, self->context->n) == 0 &&
            lv_corrector_finds(&locus->continuation.corrector, &locus->curve, u)) {
            return true;
        }
    }
    return false;
}

static void mark(const lv_locus *locus, lv_branch_row *row, lv_point_type type)
{
    lv_context *context = locus->context;
    const lv_bifurcation point = lv_branch_row_point(row, &locus->face, type);
    row->criticality = LV_DEGENERATE;
    const lv_bifurcation *known =
        lv_context_nearest(context, type, row->values, row->state, SAME_CODIMENSION_TWO);
    lv_branch_row_mark(row, known != NULL ? known : lv_context_add_point(context, &point));
}

static void describe_row(const lv_locus *locus, size_t k, lv_branch_row *row)
{
    const lv_curve_point *point = &locus->curve.points[k];
    const bool is_hopf = locus->type == LV_POINT_HOPF;
    row->is_border = point->crosses[LV_LOCUS_OTHER_GROWTH];
    const bool grows = !row->is_border && lv_curve_point_side(point, LV_LOCUS_OTHER_GROWTH) > 0;
    row->stability = grows ? LV_STABILITY_UNSTABLE : LV_STABILITY_NEUTRAL;
    if (is_hopf) {
        const int side = lv_curve_point_side(point, LV_LOCUS_COEFFICIENT);
        row->period = 2 * M_PI / (locus->frequency * sqrt(point->u[locus->problem.size - 1]));
        row->criticality = side == 0 ? LV_DEGENERATE : side < 0 ? LV_SUPERCRITICAL : LV_SUBCRITICAL;
    }
    if (point->crosses[LV_LOCUS_COEFFICIENT] &&
        !lv_curve_jumps(&locus->curve, k, LV_LOCUS_COEFFICIENT)) {
        mark(locus, row, is_hopf ? LV_POINT_BAUTIN : LV_POINT_CUSP);
    }
}

static void add_branch(const lv_locus *locus)
{
    lv_branch branch = lv_branch_from(&locus->face, &locus->curve);
    branch.kind = LV_BRANCH_LOCUS;
    branch.type = locus->type;
    branch.invaders = locus->block == LV_NONE ? NULL : locus->critical;
    for (size_t k = 0; k < branch.count; k++) {
        describe_row(locus, k, &branch.rows[k]);
    }
    for (size_t end = 0; end < 2 && branch.count > 0; end++) {
        /* If the frequency has vanished, and no population with it, the locus meets a fold. */
        if (branch.ends[end] == LV_END_ZERO && locus->curve.ends[end].unknown >= locus->vector) {
            lv_branch_row *row = lv_branch_end_row(&branch, end);
            branch.ends[end] = LV_END_BRANCH;
            row->period = NAN;
            if (lv_locus_vanishes_simply(locus, end)) {
                mark(locus, row, LV_POINT_BOGDANOV_TAKENS);
            }
        }
    }
    if (branch.count > 0) {
        lv_branch_thin(&branch, locus->context);
        lv_context_add_branch(locus->context, &branch);
    }
}

static bool follow(locus_search *self, const lv_locus_seed *seed, lv_error *err)
{
    lv_context *context = self->context;
    lv_locus *locus = lv_locus_new(context, seed, err);
    if (locus == NULL) {
        return false;
    }
    locus->earlier = self->loci;
    self->loci = locus;
    self->locus_count++;
    /* From a point at a kink, Newton's method can land on another locus, which may be known. */
    const lv_curve_point *first = lv_locus_first_point(locus, seed->point);
    if (first == NULL) {
        lv_context_warn(context,
                        (lv_diagram_warning){LV_DIAGRAM_DEGENERATE_POINT, .point = seed->point});
    } else if (!is_known(self, seed, first->u) && lv_curve_append(&locus->curve, first)) {
        lv_locus_follow(locus);
        add_branch(locus);
    }
    return lv_context_check(context, err);
}

static bool follow_all(locus_search *self, bool observable, lv_error *err)
{
    double u[LV_MAX_CONTROLS + LV_MAX_DIAGRAM_SPECIES];
    bool ok = true;
    for (size_t k = 0; ok && k < self->seed_count; k++) {
        const lv_locus_seed *seed = &self->seeds[k];
        memcpy(u, seed->point->values, sizeof seed->point->values);
        for (size_t i = 0, count = LV_MAX_CONTROLS; i < self->context->n; i++) {
            if (seed->point->present[i]) {
                u[count++] = seed->point->state[i];
            }
        }
        if (seed->point->observable != observable) {
            continue;
        }
        bool is_defined = false;
        ok = lv_sheets_enter(self->context, seed->point->regime, u, seed->point->state, &is_defined,
                             err);
        if (!is_defined || is_known(self, seed, u)) {
            continue;
        }
        if (self->locus_count == MOST_LOCI) {
            lv_context_warn(self->context, (lv_diagram_warning){.kind = LV_DIAGRAM_TOO_MANY_LOCI});
            break;
        }
        ok = follow(self, seed, err);
    }
    return ok;
}

bool lv_follow_loci(lv_context *context, lv_error *err)
{
    locus_search self = {.context = context};
    /* Those that can be observed go first, in case there are too many. */
    return lv_sheets_init(context, err) && find_seeds(&self, err) && follow_all(&self, true, err) &&
           follow_all(&self, false, err);
}
