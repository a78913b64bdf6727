#include "api/handle.h"

#include "solve/ode/trajectory.h"

#include <stdlib.h>

struct lvsim_run {
    lv_system system;
    lv_trajectory trajectory;
    size_t next;      /* row of the current block */
    lv_error failure; /* to report once that block has been read */
};

lvsim_run *lvsim_run_start(const lvsim_model *model, lv_error *err)
{
    const locale_t callers = lv_handle_enter();
    lvsim_run *self = lv_handle_allocate(sizeof *self, err);
    const bool ok = self != NULL && lv_system_copy(&self->system, &model->system, err) &&
                    lv_trajectory_init(&self->trajectory, &self->system, false, err);
    if (!lv_handle_leave(callers, ok, err)) {
        lvsim_run_free(self);
        return NULL;
    }
    return self;
}

void lvsim_run_free(lvsim_run *self)
{
    if (self != NULL) {
        lv_trajectory_free(&self->trajectory);
        lv_system_free(&self->system);
        free(self);
    }
}

const double *lvsim_run_next(lvsim_run *self, double *t, lv_error *err)
{
    lv_trajectory *trajectory = &self->trajectory;
    while (self->next == trajectory->row_count) {
        if (self->failure.status != LV_OK || lv_trajectory_is_done(trajectory)) {
            *err = self->failure;
            return NULL;
        }
        self->next = 0;
        const locale_t callers = lv_handle_enter();
        if (!lv_handle_leave(callers, lv_trajectory_next(trajectory, err), err)) {
            self->failure = *err;
        }
    }
    const double *row = trajectory->rows + self->next++ * trajectory->width;
    *t = row[0];
    return row + 1;
}
