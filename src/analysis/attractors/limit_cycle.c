#include "analysis/attractors/limit_cycle.h"

#include "analysis/attractors/classify.h"

bool lv_cycle_find(lv_system *system, const double *start, lv_pool *pool, lv_attractor *cycle,
                   bool *found, lv_error *err)
{
    lv_asymptotic_system asymptotic;
    lv_classifier classifier = {0};
    *found = false;
    bool ok = lv_asymptotic_init(&asymptotic, system, err) &&
              lv_classifier_init(&classifier, &asymptotic, err);
    double *y = LV_NEW(&classifier.pool, double, system->n);
    if (ok && y != NULL && asymptotic.obstacle == LV_OBSTACLE_NONE) {
        for (size_t i = 0; i < system->n; i++) {
            y[i] = lv_asymptotic_coordinate(&asymptotic, i, start[i]);
        }
        const double evaluations_per_step = 16;
        asymptotic.work_left =
            fmin(asymptotic.work_left, evaluations_per_step * system->solver.max_steps);
        const lv_limit_set limit_set =
            lv_classifier_run(&classifier, y, (lv_classifier_options){0});
        if (limit_set.kind == LV_LIMIT_ATTRACTOR) {
            *cycle = classifier.catalogue.items[limit_set.attractor];
            *found = cycle->kind == LV_ATTRACTOR_LIMIT_CYCLE;
        }
    }
    ok = ok && lv_classifier_check(&classifier, err);
    lv_pool_adopt(pool, &classifier.catalogue.pool);
    lv_classifier_free(&classifier);
    lv_asymptotic_free(&asymptotic);
    return ok;
}
