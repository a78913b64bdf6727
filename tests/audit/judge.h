/* Grades a verdict: logic.c by what it says of itself, and judge.c against the reference. */
#ifndef TESTS_AUDIT_JUDGE_H
#define TESTS_AUDIT_JUDGE_H

#include "verdict.h"

/* A verdict takes the last of these that applies. */
typedef enum {
    GRADE_RIGHT,
    GRADE_UNCHECKED, /* the reference could neither confirm nor refute some part */
    GRADE_UNDETERMINED,
    GRADE_WRONG,
    GRADES
} grade;

typedef struct {
    grade grade;
    char why[512];
    bool has_seen[END_KINDS]; /* the kinds of attractor that the reference confirmed */
} judgement;

/* Records a finding, unless one as bad is known. */
__attribute__((format(printf, 3, 4))) void find(judgement *j, grade finding, const char *format,
                                                ...);

void check_logic(const model *m, const verdict *said, judgement *j);
void check_orbits(const model *m, const verdict *said, gsl_rng *rng, judgement *j);

#endif
