/* A bifurcation diagram as a result: branches, and the special points on them. */
#ifndef LV_ANALYSIS_BIFURCATION_DIAGRAM_H
#define LV_ANALYSIS_BIFURCATION_DIAGRAM_H

#include "analysis/equilibria/stability.h"

enum {
    LV_MAX_CONTROLS = 2,
    LV_MAX_DIAGRAM_SPECIES = 300
};

/* A parameter to vary. Points are described as they are met on the way from `from` to `to`. */
typedef struct {
    const char *name;
    double from, to;
} lv_control;

typedef enum {
    /* Of equilibria. */
    LV_POINT_FOLD,
    LV_POINT_TRANSCRITICAL,
    LV_POINT_PITCHFORK,
    LV_POINT_HOPF,
    LV_POINT_BOUNDARY,      /* it reaches a threshold, and goes on along it or beyond it */
    LV_POINT_BOUNDARY_FOLD, /* it meets another there, and both vanish */
    LV_POINT_JUMP,          /* the equations jump, by a condition on the parameter itself */
    /* Of cycles. */
    LV_POINT_CYCLE_FOLD,
    LV_POINT_CYCLE_INVASION,
    LV_POINT_CYCLE_BRANCHING,
    LV_POINT_PERIOD_DOUBLING,
    LV_POINT_TORUS,
    LV_POINT_CYCLE_BOUNDARY, /* a multiplier jumps across the unit circle, at a threshold */
    LV_POINT_INFINITE_PERIOD,
    /* In the plane. */
    LV_POINT_CUSP,
    LV_POINT_BOGDANOV_TAKENS,
    LV_POINT_BAUTIN,
    LV_POINT_TYPES,
} lv_point_type;

/* Whether what is born at a point, a cycle or another branch, takes over the stability that is
 * lost there, lies on the side where it is not yet lost, or exists at that one value only. */
typedef enum {
    LV_SUPERCRITICAL,
    LV_SUBCRITICAL,
    LV_DEGENERATE,
    LV_CRITICALITIES,
} lv_criticality;

typedef enum {
    LV_BRANCH_EQUILIBRIUM,
    LV_BRANCH_CYCLE,
    LV_BRANCH_LOCUS, /* a curve of bifurcations in the plane */
} lv_branch_kind;

typedef enum {
    LV_END_RANGE,
    LV_END_BRANCH, /* it meets another */
    LV_END_ZERO,   /* a population reaches zero, and would be negative beyond */
    LV_END_UNBOUNDED,
    LV_END_CLOSED,
    LV_END_INFINITE_PERIOD,
    LV_END_THRESHOLD,
    LV_END_REGION,  /* it leaves the domain, or passes a pole */
    LV_END_STALLED, /* this and the rest leave the diagram incomplete */
    LV_END_UNDEFINED,
    LV_END_LIMIT,

    LV_END_REASONS,
} lv_end_reason;

extern const char *const lv_point_type_names[LV_POINT_TYPES];
extern const char *const lv_criticality_names[LV_CRITICALITIES];
extern const char *const lv_end_reason_names[LV_END_REASONS];

typedef struct {
    lv_point_type type;
    double values[LV_MAX_CONTROLS];
    const double *state;    /* of a cycle, its mean */
    const double *on_cycle; /* a state that the cycle passes through; or NULL */
    const bool *present;    /* on the branch that it was found on */
    size_t branch;
    bool observable; /* that branch is stable on one side of it */
    /* 1 if the equilibria of a fold, or the growth of a disturbance, are found at higher values of
     * the parameter; -1 if at lower. */
    int side;
    const bool *invaders; /* the absent states that start to grow; or NULL */
    bool is_harvest;      /* a fold at which a rising quota makes the stock collapse */
    lv_criticality criticality;
    double period;      /* of the cycle, or of those born here; or NaN */
    double coefficient; /* the first Lyapunov coefficient of a Hopf point; or NaN */

    const struct lv_regime *regime; /* of the branch, in piecewise equations; else NULL */
    bool is_sliding;                /* that branch is */

    /* Of a boundary point: the side, as above, on which the equilibrium has more slides, and that
     * on which alone it is stable; or 0. It is degenerate unless just two branches end there. */
    int sliding_side, stable_side;
} lv_bifurcation;

typedef struct {
    double values[LV_MAX_CONTROLS];
    const double *state;     /* of a cycle, its mean over time */
    const double *min, *max; /* of an equilibrium, its state */
    double period;           /* or NaN */
    double multiplier;       /* a cycle's largest Floquet modulus, the trivial one apart; or NaN */
    /* By linearisation. On a locus it is neutral where the bifurcation is observable. */
    lv_stability stability;
    lv_criticality criticality;  /* on a locus of Hopf points */
    const lv_bifurcation *point; /* or NULL */
    bool is_sliding;             /* an equilibrium, or some part of a cycle */
    bool is_border;              /* it is a point, or a locus changes here from observable to not */
} lv_branch_row;

typedef struct {
    lv_branch_kind kind;
    lv_point_type type;   /* of a locus */
    const bool *invaders; /* of a transcritical locus; or NULL */
    const bool *present;
    size_t slide_count; /* of the thresholds that its equilibria slide on */
    lv_branch_row *rows;
    size_t count;
    lv_end_reason ends[2];
} lv_branch;

/* What a diagram lacks, apart from the branches that end early. */
typedef struct {
    enum {
        LV_DIAGRAM_IGNORES_EVENTS,
        LV_DIAGRAM_HOLDS_TOTALS,
        LV_DIAGRAM_NO_EQUILIBRIUM,
        LV_DIAGRAM_ONLY_STABLE,
        LV_DIAGRAM_TOO_MANY_BRANCHES,
        LV_DIAGRAM_TOO_MANY_LOCI,
        LV_DIAGRAM_MULTIPLE_HOPF,
        LV_DIAGRAM_NO_BOUNDARY_CYCLES,
        LV_DIAGRAM_UNDEFINED_SLIDE, /* no branch starts from the sliding `state`, at `value` */
        LV_DIAGRAM_NO_BOUNDARY_LOCI,
        LV_DIAGRAM_ON_THRESHOLD,     /* the branch through `state`, at `value`, lies along one */
        LV_DIAGRAM_SEARCH_REFUSED,   /* at `value`, with the error `cause` */
        LV_DIAGRAM_SINGULAR_SEED,    /* no branch starts from `state`, at `value` */
        LV_DIAGRAM_CONTINUUM,        /* the same, since it is not isolated */
        LV_DIAGRAM_FREE_CONTINUUM,   /* the same, and no initial state fixes any totals */
        LV_DIAGRAM_DEGENERATE_POINT, /* no locus starts from `point` */
    } kind;
    double value;
    const char *cause;
    const double *state;
    const lv_bifurcation *point;
} lv_diagram_warning;

typedef struct {
    lv_pool pool;
    const lv_model *model;
    lv_control controls[LV_MAX_CONTROLS];
    size_t control_count;
    const double *sizes;     /* of each state: few of the equilibria are larger */
    lv_bifurcation **points; /* by increasing value */
    size_t point_count;
    lv_branch *branches;
    size_t branch_count;
    lv_diagram_warning *warnings; /* which may repeat */
    size_t warning_count;
} lv_diagram;

void lv_diagram_free(lv_diagram *self);

bool lv_point_is_of_cycle(lv_point_type type);

/* The first row, for end 0, or the last; and the parameters there, or at its point. */
lv_branch_row *lv_branch_end_row(const lv_branch *self, size_t end);
const double *lv_branch_end_values(const lv_branch *self, size_t end);

/* "equilibrium", "cycle", or the type of a locus. */
const char *lv_branch_kind_name(const lv_branch *self);

#endif
