#include "analysis/attractors/limit_cycle.h"

#include "analysis/attractors/classifier.h"

bool lv_cycle_find(lv_system *system, const double *start, lv_pool *pool, lv_attractor *cycle,
                   bool *found, lv_error *err)
{
    lv_regime regime;
    lv_follower follower = {0};
    *found = false;
    bool ok = lv_regime_init(&regime, system, err) && lv_follower_init(&follower, &regime, err);
    double *y = LV_NEW(&follower.pool, double, system->n);
    if (ok && y != NULL && regime.obstacle == NULL) {
        for (size_t i = 0; i < system->n; i++) {
            y[i] = lv_regime_coordinate(&regime, i, start[i]);
        }
        const double evaluations_per_step = 16;
        regime.work_left = fmin(regime.work_left, evaluations_per_step * system->solver.max_steps);
        const lv_fate fate = lv_follower_run(&follower, y, (lv_fate_options){0});
        if (fate.kind == LV_FATE_ATTRACTOR) {
            *cycle = follower.catalogue.items[fate.attractor];
            *found = cycle->kind == LV_ATTRACTOR_LIMIT_CYCLE;
        }
    }
    ok = ok && lv_follower_check(&follower, err);
    lv_pool_adopt(pool, &follower.catalogue.pool);
    lv_follower_free(&follower);
    lv_regime_free(&regime);
    return ok;
}
