#include "api/handle.h"

#include "analysis/equilibria/confined.h"
#include "analysis/verdict/verdict.h"
#include "output/sentences/verdict.h"

#include <stdlib.h>

struct lvsim_equilibria {
    lv_equilibria list;
};

struct lvsim_verdict {
    lv_verdict verdict;
    const char *reason;
};

/* Setting one parameter can put another's formula out of range. */
static bool is_valid(lvsim_model *model, lv_error *err)
{
    return lv_system_check_values(&model->system, model->system.time.start, err);
}

lvsim_equilibria *lvsim_equilibria_find(lvsim_model *model, lv_error *err)
{
    const locale_t callers = lv_handle_enter();
    lvsim_equilibria *self = is_valid(model, err) ? lv_handle_allocate(sizeof *self, err) : NULL;
    const bool ok =
        self != NULL && lv_equilibria_find_confined(&self->list, &model->system,
                                                    &(lv_equilibria_options){.sliding = true}, err);
    if (!lv_handle_leave(callers, ok, err)) {
        lvsim_equilibria_free(self);
        return NULL;
    }
    return self;
}

void lvsim_equilibria_free(lvsim_equilibria *self)
{
    if (self != NULL) {
        lv_equilibria_free(&self->list);
        free(self);
    }
}

const char *lvsim_equilibria_search(const lvsim_equilibria *self)
{
    return lv_search_names[self->list.search];
}

size_t lvsim_equilibria_count(const lvsim_equilibria *self)
{
    return self->list.count;
}

const double *lvsim_equilibria_state(const lvsim_equilibria *self, size_t index)
{
    return self->list.items[index].state;
}

const char *lvsim_equilibria_type(const lvsim_equilibria *self, size_t index)
{
    return lv_equilibrium_type_names[self->list.items[index].type];
}

const char *lvsim_equilibria_stability(const lvsim_equilibria *self, size_t index)
{
    return lv_stability_names[self->list.items[index].stability];
}

size_t lvsim_equilibria_dimension(const lvsim_equilibria *self, size_t index)
{
    return self->list.items[index].dimension;
}

lvsim_verdict *lvsim_classify(lvsim_model *model, lv_error *err)
{
    const locale_t callers = lv_handle_enter();
    lvsim_verdict *self = is_valid(model, err) ? lv_handle_allocate(sizeof *self, err) : NULL;
    bool ok = self != NULL && lv_verdict_find(&self->verdict, &model->system, 1, err);
    if (ok) {
        self->reason =
            lv_word_verdict(&self->verdict, model->system.model, &self->verdict.pool).reason;
        ok = lv_pool_check(&self->verdict.pool, err);
    }
    if (!lv_handle_leave(callers, ok, err)) {
        lvsim_verdict_free(self);
        return NULL;
    }
    return self;
}

void lvsim_verdict_free(lvsim_verdict *self)
{
    if (self != NULL) {
        lv_verdict_free(&self->verdict);
        free(self);
    }
}

const char *lvsim_verdict_outcome(const lvsim_verdict *self)
{
    return lv_outcome_names[self->verdict.outcome];
}

const char *lvsim_verdict_basis(const lvsim_verdict *self)
{
    return lv_basis_names[self->verdict.basis];
}

const char *lvsim_verdict_reason(const lvsim_verdict *self)
{
    return self->reason;
}

const bool *lvsim_verdict_survivors(const lvsim_verdict *self)
{
    return self->verdict.survivors;
}
