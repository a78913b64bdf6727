/* The reference simulator: follows one orbit and says what is seen at its end. It solves for no
 * equilibrium and has no derivatives, so it shares no method with what it checks. */
#ifndef TESTS_AUDIT_ORBIT_H
#define TESTS_AUDIT_ORBIT_H

#include "model.h"

typedef enum {
    END_REST,         /* nothing moves, and every absent species declines */
    END_CYCLE,        /* the orbit closes, and every absent species declines */
    END_HETEROCLINIC, /* species keep coming back, from ever deeper troughs */
    END_CHAOS,        /* it never closes, and a neighbour parts from it exponentially */
    END_TORUS,        /* it neither closes nor parts from a neighbour, and keeps its range */
    END_UNBOUNDED,
    END_UNSETTLED, /* none of those, when the steps ran out */
    END_KINDS
} end_kind;

typedef struct {
    end_kind kind;
    species_set survivors;
    species_set lost; /* absent, and far beyond doubt */
    bool is_regular;  /* a heteroclinic orbit repeats its order of communities */
    size_t steps;
    double period;
    double mean[MOST_SPECIES], highest[MOST_SPECIES];
    double t, level[MOST_SPECIES]; /* the last point */
} orbit_end;

/* Each look is longer and tighter than the one before. */
enum {
    LOOKS = 3
};

orbit_end follow(const model *m, double t, const double *level, size_t look);

#endif
