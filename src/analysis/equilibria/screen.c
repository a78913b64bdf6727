/* A first pass over every subset of a community, which discards those that plainly have no
 * equilibrium of their own. A subset is one pivot away from its parent, so each costs little. */
#include "analysis/equilibria/tableau.h"

#include <math.h>
#include <stdlib.h>

enum {
    LEAST_SHARED = 14, /* species, for threads to pay */
    TASK_SPECIES = 5   /* each choice among the first few species is one task */
};

/* Multiples of an entry's error. Pivots come in the order of the species rather than of their
 * size, so whatever is not this clear is left for the second pass. The larger is for a row whose
 * other entries are zero only within their errors. */
static const double CLEAR_MARGIN = 1e4;
static const double INCONSISTENT_MARGIN = 1e9;

/* A row that could not be used, and has no abundance left in it, demands that its constant be 0. */
static bool is_inconsistent(const lv_tableau *t, lv_subset present, size_t row)
{
    bool exact = true;
    for (size_t j = 0; j < t->n; j++) {
        if (lv_subset_has(present & ~t->solved_columns, j)) {
            if (t->columns[j].value[row] != 0) {
                return false;
            }
            exact &= t->columns[j].error[row] == 0;
        }
    }
    const lv_column *constant = &t->columns[t->n];
    return fabs(constant->value[row]) >
           (exact ? CLEAR_MARGIN : INCONSISTENT_MARGIN) * constant->error[row];
}

static uint8_t mark_of(const lv_tableau *t, lv_subset present, bool uninvadable)
{
    const lv_column *constant = &t->columns[t->n];
    const lv_subset unused = present & ~t->used_rows;
    const lv_subset signed_rows = uninvadable ? ~(lv_subset)0 : present;
    for (size_t i = 0; i < t->n; i++) {
        /* A positive constant is a negative abundance, or an invader's growth. */
        if (unused == 0 ? lv_subset_has(signed_rows, i) &&
                              constant->value[i] > CLEAR_MARGIN * constant->error[i]
                        : lv_subset_has(unused, i) && is_inconsistent(t, present, i)) {
            return 0;
        }
    }
    return (uint8_t)(1 + t->rank);
}

/* Marks the subsets whose members among the first `fixed` species are `prefix`, depth first. */
static void screen_task(const lv_tableau *start, lv_subset prefix, size_t fixed, bool uninvadable,
                        lv_tableau *stack, uint8_t *marks)
{
    const size_t n = start->n;
    const lv_subset all = lv_singleton(n + 1) - 1;
    size_t added[LV_MAX_EXHAUSTIVE], depth = 0, next = fixed;
    lv_subset present = prefix;
    stack[0] = *start;
    lv_tableau_solve(&stack[0], present, all, CLEAR_MARGIN);
    marks[present] = mark_of(&stack[0], present, uninvadable);
    while (next < n || depth > 0) {
        if (next < n) {
            present |= lv_singleton(next);
            const lv_subset live = present | (all & ~(lv_singleton(next) - 1));
            added[depth++] = next++;
            lv_tableau_copy(&stack[depth], &stack[depth - 1], live);
            lv_tableau_solve(&stack[depth], present, live, CLEAR_MARGIN);
            marks[present] = mark_of(&stack[depth], present, uninvadable);
        } else {
            present &= ~lv_singleton(added[--depth]);
            next = added[depth] + 1;
        }
    }
}

bool lv_screen_subsets(const lv_tableau *start, bool uninvadable, size_t threads, uint8_t *marks,
                       lv_error *err)
{
    const size_t fixed = start->n < LEAST_SHARED ? 0 : TASK_SPECIES;
    bool ok = true;
    (void)threads; /* without OpenMP */
#pragma omp parallel for if (fixed > 0 && threads > 1) num_threads((int)threads) schedule(dynamic) reduction(&& : ok)
    for (lv_subset prefix = 0; prefix < lv_singleton(fixed); prefix++) {
        lv_tableau *stack = malloc((start->n + 1) * sizeof *stack);
        ok = ok && stack != NULL;
        if (stack != NULL) {
            screen_task(start, prefix, fixed, uninvadable, stack, marks);
        }
        free(stack);
    }
    return ok || lv_out_of_memory(err);
}
