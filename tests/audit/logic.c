/* The checks that need no orbit. */
#include "judge.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

/* A listed state keeps a conserved total to this fraction. */
static const double TOTAL_TOLERANCE = 1e-5;

void find(judgement *j, grade finding, const char *format, ...)
{
    if (finding > j->grade) {
        j->grade = finding;
        va_list args;
        va_start(args, format);
        (void)vsnprintf(j->why, sizeof j->why, format, args);
        va_end(args);
    }
}

/* By the table of outcomes in docs/verdicts.md. */
static const char *outcome_of(const model *m, const verdict *said)
{
    if (said->claim_count != 1) {
        return said->claim_count == 0   ? "undetermined"
               : said->claim_count == 2 ? "bistability"
                                        : "multistability";
    }
    const claim *only = &said->claims[0];
    if (only->kind == END_REST || strcmp(only->word, "forced-cycle") == 0) {
        return only->survivors == every_species(m) ? "coexistence"
               : only->survivors != 0              ? "exclusion"
                                                   : "extinction";
    }
    return strcmp(only->word, "neutral-cycle") == 0 ? "neutral-cycles" : only->word;
}

static void check_outcome(const model *m, const verdict *said, judgement *j)
{
    if (!said->is_complete) {
        find(j, GRADE_UNDETERMINED, "the outcome is %s, and its list incomplete", said->outcome);
    } else if (strcmp(said->outcome, outcome_of(m, said)) != 0) {
        find(j, GRADE_WRONG, "the outcome is %s, but its attractors make it %s", said->outcome,
             outcome_of(m, said));
    }
    if (said->reached == NULL) {
        find(j, GRADE_UNDETERMINED, "it does not say where the file's start goes");
    } else if (said->reached->kind != END_UNBOUNDED &&
               (!said->has_survivors || said->survivors != said->reached->survivors)) {
        find(j, GRADE_WRONG, "the survivors are not those of the attractor reached");
    }
}

static bool has_total(const model *m, const conserved_total *sum, const double *x)
{
    double total = 0, size = 0;
    for (size_t i = 0; i < m->n; i++) {
        total += sum->weights[i] * x[i];
        size += fabs(sum->weights[i] * x[i]);
    }
    return fabs(total - sum->total) <= TOTAL_TOLERANCE * size;
}

/* The only total that any of the models conserves is the plain sum. */
static void check_totals(const model *m, const verdict *said, judgement *j)
{
    conserved_total plain = {.total = m->total};
    for (size_t i = 0; i < m->n; i++) {
        plain.weights[i] = 1;
    }
    for (size_t k = 0; m->total > 0 && k < said->claim_count; k++) {
        const claim *c = &said->claims[k];
        if (c->kind != END_UNBOUNDED && !has_total(m, &plain, c->state)) {
            find(j, GRADE_WRONG, "attractor %zu (%s) lacks the start's total", k, c->word);
        }
    }
    for (const conserved_total *sum = said->totals; sum < said->totals + said->total_count; sum++) {
        bool is_true = m->total > 0 && has_total(m, sum, m->initial);
        for (size_t i = 0; i < m->n; i++) {
            is_true &= fabs(sum->weights[i] / sum->weights[0] - 1) <= TOTAL_TOLERANCE;
        }
        if (!is_true) {
            find(j, GRADE_WRONG, "it states a total of %g that is not conserved", sum->total);
        }
    }
}

void check_logic(const model *m, const verdict *said, judgement *j)
{
    check_outcome(m, said, j);
    check_totals(m, said, j);
    double shares = 0;
    for (size_t k = 0; k < said->claim_count; k++) {
        const claim *c = &said->claims[k];
        shares += isnan(c->share) ? 0 : c->share;
        if (c->share < 0 || shares > 1 + TOTAL_TOLERANCE) {
            find(j, GRADE_WRONG, "the shares are not fractions of the starts");
        }
        if (c->kind == END_UNBOUNDED && m->is_bounded) {
            find(j, GRADE_WRONG, "it lists unbounded growth, in a model that is bounded");
        }
        if (said->says_permanent && (c->survivors != every_species(m) ||
                                     c->kind == END_HETEROCLINIC || c->kind == END_UNBOUNDED)) {
            find(j, GRADE_WRONG, "it says permanent, but lists attractor %zu (%s)", k, c->word);
        }
    }
    if (said->says_not_permanent && model_is_proved_permanent(m)) {
        find(j, GRADE_WRONG, "it says not permanent, but there is an average Lyapunov function");
    }
}
