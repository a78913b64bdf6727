#include "solve/simd/lanes.h"

enum {
    ALIGNMENT = 8 /* of every row, in numbers: the widest vector */
};

static double *new_rows(const lv_lanes *self, lv_pool *pool, size_t count)
{
    double *rows = LV_NEW(pool, double, count * self->width + ALIGNMENT);
    return rows == NULL ? NULL : rows + ALIGNMENT - (uintptr_t)rows / sizeof(double) % ALIGNMENT;
}

static void make_rows(lv_lanes *self, lv_pool *pool)
{
    double **const of_lanes[] = {&self->t,          &self->stop,       &self->unit,
                                 &self->longest,    &self->floor,      &self->log_tolerance,
                                 &self->steps_left, &self->exit_guard, &self->exit_direction,
                                 &self->exit_depth, &self->exit_time};
    double **const of_states[] = {&self->y,    &self->anchor,   &self->threshold, &self->low,
                                  &self->high, &self->integral, &self->fell,      &self->gain};
    for (size_t i = 0; i < LV_COUNT(of_lanes); i++) {
        *of_lanes[i] = new_rows(self, pool, 1);
    }
    for (size_t i = 0; i < LV_COUNT(of_states); i++) {
        *of_states[i] = new_rows(self, pool, self->n + self->output_count);
    }
}

static double *series_at(const lv_lanes *self, double *all, size_t index)
{
    return all + (index * (self->order + LV_LANES_SCRATCH) + LV_LANES_SCRATCH) * self->width;
}

static bool are_twins(const lv_lane_rule *a, const lv_lane_rule *b)
{
    bool same = a->kind == LV_RULE_SUM && b->kind == LV_RULE_SUM && a->term_count == b->term_count;
    for (size_t j = 0; same && j < a->term_count; j++) {
        same = a->terms[j].series == b->terms[j].series;
    }
    return same;
}

static void place_rules(lv_lanes *self, const lv_recurrence *recurrence, double *series,
                        double *weights, lv_lane_term *terms)
{
    for (size_t r = 0, w = 0; r < self->rule_count; r++) {
        const lv_rule *source = &recurrence->rules[r];
        lv_lane_rule *rule = &self->rules[r];
        *rule = (lv_lane_rule){.kind = source->kind,
                               .op = source->op,
                               .shape = lv_operators[source->op].shape,
                               .out = series_at(self, series, self->n + 1 + r),
                               .a = series_at(self, series, source->a),
                               .b = series_at(self, series, source->b),
                               .is_shared = true};
        if (source->weight_count > 0) {
            rule->weights = weights + w * self->width;
            rule->terms = terms + w + 1;
            rule->term_count = source->weight_count - 1;
            w += source->weight_count;
        }
        self->is_polynomial = self->is_polynomial && source->kind <= LV_RULE_PRODUCT;
        if (r > 0) {
            rule[-1].has_twin = are_twins(rule - 1, rule);
        }
    }
}

static void place_roots(lv_lanes *self, lv_pool *pool, const lv_recurrence *recurrence,
                        double *series)
{
    const lv_model *model = recurrence->model;
    lv_lane_state *states = LV_NEW(pool, lv_lane_state, self->n + self->output_count);
    lv_lane_guard *guards = LV_NEW(pool, lv_lane_guard, self->guard_count);
    if (pool->failed) {
        return;
    }
    const uint32_t *root = recurrence->roots;
    for (size_t i = 0; i < self->n; i++) {
        states[i] = (lv_lane_state){series_at(self, series, i), series_at(self, series, *root++),
                                    model->per_capita[i], model->is_signed[i]};
        self->is_smooth = self->is_smooth && model->per_capita[i];
    }
    for (size_t j = 0; j < self->output_count; j++) {
        states[self->n + j] = (lv_lane_state){series_at(self, series, *root++),
                                              new_rows(self, pool, self->order), .is_signed = true};
    }
    for (size_t k = 0; k < self->guard_count; k++, root += 2) {
        guards[k] =
            (lv_lane_guard){series_at(self, series, root[0]), series_at(self, series, root[1]),
                            new_rows(self, pool, 1),          new_rows(self, pool, 1),
                            new_rows(self, pool, 1),          k >= model->jumps.count};
    }
    self->states = states;
    self->guards = guards;
}

bool lv_lanes_init(lv_lanes *self, lv_pool *pool, const lv_recurrence *recurrence, size_t order,
                   size_t width, const double *parameters, lv_error *err)
{
    const lv_model *model = recurrence->model;
    const size_t weight_count = recurrence->weights.output_count;
    *self = (lv_lanes){.width = width,
                       .order = order,
                       .rules = LV_NEW(pool, lv_lane_rule, recurrence->rule_count),

                       .rule_count = recurrence->rule_count,
                       .n = model->n,
                       .output_count = recurrence->output_count,
                       .guard_count = recurrence->guard_count,
                       .weights = lv_evaluator_make(pool, &recurrence->weights),
                       .is_polynomial = true,
                       .is_smooth = !model->is_forced};
    make_rows(self, pool);
    double *series =
        new_rows(self, pool, (model->n + 1 + self->rule_count) * (order + LV_LANES_SCRATCH));
    double *rows = new_rows(self, pool, weight_count);
    lv_lane_term *terms = LV_NEW(pool, lv_lane_term, weight_count);
    if (!lv_pool_check(pool, err)) {
        return false;
    }
    place_roots(self, pool, recurrence, series);
    self->time = series_at(self, series, model->n);
    lv_evaluator_bind(&self->weights, parameters);
    for (size_t w = 0; w < weight_count; w++) {
        terms[w] = (lv_lane_term){series_at(self, series, recurrence->terms[w]),
                                  lv_evaluator_output(&self->weights, w)};
        for (size_t lane = 0; lane < width; lane++) {
            rows[w * width + lane] = terms[w].weight;
        }
    }
    place_rules(self, recurrence, series, rows, terms);
    return lv_pool_check(pool, err);
}

void lv_lanes_load(lv_lanes *self, size_t lane, const double *parameters)
{
    lv_evaluator_bind(&self->weights, parameters);
    size_t w = 0;
    for (lv_lane_rule *rule = self->rules; rule < self->rules + self->rule_count; rule++) {
        if (rule->weights == NULL) {
            continue;
        }
        rule->weights[lane] = lv_evaluator_output(&self->weights, w++);
        for (size_t j = 0; j < rule->term_count; j++) {
            const double weight = lv_evaluator_output(&self->weights, w++);
            if (!rule->is_shared || weight != rule->terms[j].weight) {
                rule->is_shared = false;
                rule->weights[(j + 1) * self->width + lane] = weight;
            }
        }
    }
}
