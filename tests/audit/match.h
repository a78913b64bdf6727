/* Whether the end of a reference orbit is a listed attractor. */
#ifndef TESTS_AUDIT_MATCH_H
#define TESTS_AUDIT_MATCH_H

#include "verdict.h"

/* In order of agreement. */
typedef enum {
    MATCH_DIFFERENT,
    MATCH_UNCLEAR,
    MATCH_APPROACHING, /* the orbit has not settled, but has the attractor's means */
    MATCH_SAME,
} match;

match compare(const model *m, const orbit_end *end, const claim *c);

/* The best match among all that are listed. */
match compare_all(const model *m, const orbit_end *end, const verdict *said);

/* An end as a claim, by which to compare it with another end. */
claim as_claim(const orbit_end *end);

#endif
