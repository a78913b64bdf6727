/* What `lvsim classify` says of a model, in the reference's own terms. */
#ifndef TESTS_AUDIT_VERDICT_H
#define TESTS_AUDIT_VERDICT_H

#include "orbit.h"

enum {
    MOST_CLAIMS = 512,
    MOST_TOTALS = 4,
    WORD_SIZE = 32,
};

/* A listed attractor. */
typedef struct {
    char word[WORD_SIZE];
    end_kind kind;         /* END_UNSETTLED for a neutral family */
    species_set survivors; /* of unbounded growth, the states that diverge */
    double period, share;  /* NaN if not given */
    double state[MOST_SPECIES], mean[MOST_SPECIES]; /* a heteroclinic cycle's state is a saddle */
} claim;

typedef struct {
    double weights[MOST_SPECIES], total;
} conserved_total;

typedef struct {
    char outcome[WORD_SIZE];
    claim claims[MOST_CLAIMS];
    size_t claim_count;
    const claim *reached; /* or NULL */
    bool has_survivors, is_complete;
    species_set survivors;
    bool says_permanent, says_not_permanent;
    conserved_total totals[MOST_TOTALS];
    size_t total_count;
} verdict;

typedef enum {
    RUN_ANSWERED,
    RUN_TIMED_OUT,
    RUN_FAILED,
} run_status;

/* Runs the program on one thread for at most `seconds` of CPU time, and adds that time to *cpu. */
run_status ask_lvsim(const char *program, const char *path, unsigned seconds, const model *m,
                     verdict *said, double *cpu);

#endif
