/* A list of equilibria, and the options of the search that fills it. */
#ifndef LV_ANALYSIS_EQUILIBRIA_LIST_H
#define LV_ANALYSIS_EQUILIBRIA_LIST_H

#include "analysis/equilibria/box.h"
#include "analysis/equilibria/stability.h"
#include "model/structure/totals.h"

typedef enum {
    LV_SEARCH_EXHAUSTIVE, /* solved algebraically */
    LV_SEARCH_CERTIFIED,  /* interval arithmetic proves that the box holds no other */
    LV_SEARCH_HEURISTIC,
    LV_SEARCH_COUNT,
} lv_search;

extern const char *const lv_search_names[LV_SEARCH_COUNT];

/* Why a list may lack equilibria. */
typedef enum {
    LV_GAP_NONE,
    LV_GAP_TOO_LARGE,        /* the model, for a proof */
    LV_GAP_CONTINUUM,        /* which no proof can isolate */
    LV_GAP_UNSETTLED,        /* the proof failed in part of the box */
    LV_GAP_THRESHOLDS,       /* too many pieces to try each, or a threshold that another moves */
    LV_GAP_BEYOND_BOX,       /* none was found outside it, but that is not proved */
    LV_GAP_ONE_UNINVADABLE,  /* only uninvadable states were sought, and there is exactly one */
    LV_GAP_SOME_UNINVADABLE, /* the same, but there may be more of those too */
    LV_GAP_COUNT,
} lv_search_gap;

enum {
    LV_MAX_EXHAUSTIVE = 20 /* species, for a model of Lotka-Volterra form */
};

typedef enum {
    LV_KEEP_ALL,
    LV_KEEP_UNINVADABLE, /* no absent species has a positive growth rate */
    LV_KEEP_STABLE,      /* all that are not known to be unstable */
} lv_keep;

/* Zeroed, these are the defaults. */
typedef struct {
    lv_keep keep;
    lv_box box;
    size_t threads;
    bool quick;   /* a twentieth of the work limits, for a caller that searches many times */
    bool frozen;  /* accept a forced model, as it stands at the starting time */
    bool paged;   /* hold a few thousand at a time: twenty species can have a million */
    bool sliding; /* list the sliding equilibria too (lv_equilibrium.slides) */
} lv_equilibria_options;

/* The order is by the number of states that are not zero, then by which, then by value. */
typedef struct {
    lv_pool pool;
    size_t n;
    lv_equilibrium *items;
    size_t count;
    bool more; /* pages follow */
    lv_search search;
    bool is_of_game; /* as game.h has it */
    lv_box box;      /* the region searched; zeroed if that is everywhere */
    lv_search_gap gap;
    /* The sliding equilibria found, listed or not. `search` speaks for them too, so where this is
     * not 0 and they were not asked for, the items are not all the states of rest. */
    size_t sliding_count;
    size_t outside_count;  /* equilibria that were found beyond the box, and left out */
    const double *outside; /* the first of them */
    /* Of a list that is confined to a state space (confined.h): the totals that all its items share
     * with the state `anchor`, and the equilibria left out as they lie beyond a pole. */
    lv_totals totals;
    const double *anchor;
    size_t beyond_pole;

    lv_scales scales;
    struct lv_exhaustive *pages;
} lv_equilibria;

LV_MUST bool lv_equilibria_append(lv_equilibria *list, const lv_equilibrium *item, lv_error *err);

/* Describes the equilibrium x, in a continuum of this dimension, and appends it. */
LV_MUST bool lv_equilibria_add(lv_equilibria *list, lv_stability_analysis *analysis,
                               const double *x, size_t dimension, lv_error *err);
void lv_equilibria_sort(lv_equilibria *self);

/* Makes a continuum's ends tidy, puts them in order, and gives them to its item. */
void lv_equilibrium_set_ends(lv_equilibrium *item, double *ends, size_t count, size_t n);

#endif
