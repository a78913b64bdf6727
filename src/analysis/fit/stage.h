/* The sums of squares that a search passes through. */
#ifndef LV_ANALYSIS_FIT_STAGE_H
#define LV_ANALYSIS_FIT_STAGE_H

#include "analysis/fit/problem.h"

/* What a residual is. All are free of units. */
typedef enum {
    LV_MISFIT_RATES,   /* of growth, over each interval */
    LV_MISFIT_CHANGES, /* the same, weighted by how far each can be trusted */
    LV_MISFIT_LEVELS,  /* of the curves: like the logarithm, but tolerant of zero */
    LV_MISFIT_LOSS,    /* of the curves, as the user asked */
    LV_MISFIT_SCORES,  /* the same as Pearson's residuals, for standard errors */
} lv_misfit;

/* Nudges are no closer than this part of the problem's time scale, as each restarts the integrator.
 */
#define LV_LEAST_NUDGE_GAP 0.25

enum {
    LV_MOST_TIES = 64
};

/* A further residual, which holds the switch that is nearest to a count at a set time from it. */
typedef struct {
    size_t time; /* of the count, by its number in the problem */
    double lag;
} lv_tie;

/* One sum of squares, and how hard to minimise it. */
typedef struct {
    lv_misfit misfit;
    const lv_group *group; /* what is fitted, and to what; NULL for the whole */
    /* If it is not 0, the state is nudged towards the counts as it passes them, and forgets its
     * past in about this time. */
    double relaxation;
    double horizon; /* if it is not 0, counts later than this after the start are left out */
    double proximal_weight; /* of a penalty on the distance from where the descent began */
    bool is_precise;        /* integrates at the model's own tolerance, not a rough one */
    double tolerance;       /* on the relative fall in the sum */
    double crawl;           /* 0, or the same once the falls have ceased to shrink quickly */
    size_t iterations;
    const lv_unknown *pinned; /* an unknown that stays where it is, or NULL */
    const bool *left_out;     /* NULL, or for each time whether its counts are */
    const lv_tie *ties;
    size_t tie_count;
    double tie_weight; /* per unit of time */
} lv_stage;

/* Whether it compares growth rates, and so needs no integration. */
static inline bool lv_misfit_is_of_growth(lv_misfit misfit)
{
    return misfit == LV_MISFIT_RATES || misfit == LV_MISFIT_CHANGES;
}

static inline const lv_group *lv_stage_group(const lv_stage *self, const lv_problem *problem)
{
    return self->group != NULL ? self->group : &problem->whole;
}

/* The residuals that compare model and data: in one series, and in all of the stage's. */
static inline size_t lv_misfit_rows(lv_misfit misfit, const lv_fit_series *series)
{
    return lv_misfit_is_of_growth(misfit) ? series->flow_count : series->count;
}
size_t lv_stage_rows(const lv_stage *self, const lv_problem *problem);

/* The steps of integration that the run of a series may take. */
double lv_stage_allowance(const lv_stage *self, const lv_problem *problem,
                          const lv_fit_series *series);

/* The relative tolerance of integration. */
double lv_stage_rtol(const lv_stage *self, const lv_problem *problem);

/* A sum of squares that the stage's errors of integration could account for. */
double lv_stage_noise(const lv_stage *self, const lv_problem *problem);

/* The sum of squares that the user asked for: minimised in full, and well enough to tell one
 * optimum from another. */
lv_stage lv_final_stage(const lv_problem *problem);
lv_stage lv_rough_stage(const lv_problem *problem, const lv_group *group);

/* One that only leads to the next. */
lv_stage lv_easy_stage(const lv_problem *problem, const lv_group *group, lv_misfit misfit);

#endif
