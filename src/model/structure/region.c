#include "model/structure/region.h"

#include "model/domain.h"
#include "numerics/linalg.h"

enum {
    BISECTIONS = 60
};

/* Shares of the way between two states. A rate that grows by the last factor as the zero of a
 * denominator is approached from the first distance to the second has a pole there. */
static const double NEAR = 1e-4, NEARER = 1e-8, POLE_GROWTH = 30;

static bool is_pole(const lv_graph *g, const lv_node *node)
{
    const lv_node *exponent = &g->nodes[node->b];
    return node->op == LV_OP_DIV ||
           (node->op == LV_OP_POW && exponent->op == LV_OP_CONSTANT && exponent->value < 0);
}

bool lv_region_init(lv_region *self, lv_pool *pool, lv_system *system, const double *home,
                    lv_error *err)
{
    const lv_model *model = system->model;
    const lv_graph *g = &model->graph;
    *self = (lv_region){system, .home = home};
    if (home == NULL || model->is_lotka_volterra) {
        return true;
    }
    lv_walk walk = {0};
    bool ok = lv_walk_collect(&walk, g, model->flows, model->n, err);
    lv_expr *roots = LV_NEW(&walk.pool, lv_expr, walk.count);
    size_t count = 0;
    for (size_t k = 0; ok && roots != NULL && k < walk.count; k++) {
        const lv_node *node = &g->nodes[walk.order[k]];
        const lv_expr denominator = node->op == LV_OP_DIV ? node->b : node->a;
        if (!lv_op_is_leaf(node->op) && is_pole(g, node) &&
            (g->nodes[denominator].uses & LV_USES_STATE) != 0) {
            roots[count++] = denominator;
        }
    }
    ok = ok && lv_pool_check(&walk.pool, err) &&
         lv_tape_compile(&self->poles, pool, g, roots, count, err);
    lv_walk_free(&walk);
    self->denominators = lv_evaluator_make(pool, &self->poles);
    self->at_home = LV_NEW(pool, double, count);
    self->x = LV_NEW(pool, double, model->n);
    self->rates = LV_NEW(pool, double, model->n);
    return ok && lv_pool_check(pool, err);
}

static const double *on_the_way(lv_region *self, const double *x, double share)
{
    for (size_t i = 0; i < self->system->n; i++) {
        self->x[i] = self->home[i] + share * (x[i] - self->home[i]);
    }
    return self->x;
}

static void evaluate(lv_region *self, const double *x, double *out)
{
    lv_system *system = self->system;
    const double t = system->time.start;
    lv_evaluator_bind(&self->denominators, system->values);
    lv_evaluator_run(&self->denominators, t, lv_system_extend(system, t, x), out);
}

static bool has_changed_sign(const lv_region *self, size_t pole)
{
    return self->at_home[pole] * lv_evaluator_output(&self->denominators, pole) < 0;
}

static double speed_at(lv_region *self, const double *x, double share)
{
    lv_system *system = self->system;
    lv_system_rates(system, system->time.start, on_the_way(self, x, share), self->rates);
    return lv_largest_magnitude(self->rates, system->n);
}

/* A numerator may vanish too, or a condition may shut the quotient out. */
static bool blows_up(lv_region *self, size_t pole, const double *x)
{
    double low = 0, high = 1;
    for (size_t k = 0; k < BISECTIONS; k++) {
        const double middle = (low + high) / 2;
        evaluate(self, on_the_way(self, x, middle), NULL);
        *(has_changed_sign(self, pole) ? &high : &low) = middle;
    }
    const double rest = 1 - high;
    return speed_at(self, x, low * (1 - NEARER)) >
               POLE_GROWTH * speed_at(self, x, low * (1 - NEAR)) ||
           speed_at(self, x, high + rest * NEARER) >
               POLE_GROWTH * speed_at(self, x, high + rest * NEAR);
}

lv_region_side lv_region_side_of(lv_region *self, const double *x)
{
    if (self->system == NULL) {
        return LV_IN_REGION;
    }
    if (lv_domain_breach(self->system, x) != LV_NONE) {
        return LV_OUT_OF_DOMAIN;
    }
    if (self->poles.output_count > 0) {
        evaluate(self, self->home, self->at_home);
        evaluate(self, x, NULL);
    }
    for (size_t k = 0; k < self->poles.output_count; k++) {
        if (has_changed_sign(self, k)) {
            if (blows_up(self, k, x)) {
                return LV_BEYOND_POLE;
            }
            evaluate(self, x, NULL);
        }
    }
    return LV_IN_REGION;
}
