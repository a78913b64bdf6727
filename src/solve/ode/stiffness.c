#include "solve/ode/stiffness.h"

/* Accuracy alone keeps h times the fastest rate below this; above it, a dead mode sets the step. */
static const double stability_bound = 1.5;
/* What explicit steps achieve when stability alone limits them. */
static const double explicit_reach = 4;
/* Steps that must agree before a change, and that an implicit stretch typically takes. */
static const double least_evidence = 15, stretch = 40;

/* In nanoseconds, roughly: only the ratio matters. */
static double relative_cost(const lv_rhs *rhs)
{
    const lv_model *model = rhs->system->model;
    const double n = (double)model->n, size = (double)rhs->size;
    double evaluation = 20 * size + (double)(model->flow_tape.count - model->flow_tape.fixed);
    for (size_t k = 0; k < model->product_count; k++) {
        evaluation += (double)(model->products[k].rows * model->products[k].columns) / 8;
    }
    evaluation += n * (size - n);
    const double factors = (size > n ? 2 : 1) * 4 * n * n * n, solutions = 60 * n * size;
    return (40 * evaluation + factors + solutions + 1000) / (13 * evaluation);
}

lv_stiffness lv_stiffness_start(const lv_rhs *rhs)
{
    return (lv_stiffness){.cost = relative_cost(rhs), .patience = 1};
}

/* The explicit steps spent waiting are about the price of one implicit step. A caller that comes
 * back for many short spans gets the change too, once it has paid for a few stretches. */
static bool should_stiffen(lv_stiffness *self, double stiffness, double steps_left)
{
    self->evidence =
        stiffness > stability_bound ? self->evidence + 1 : fmax(0, self->evidence - 0.5);
    return self->evidence >= self->patience * fmax(least_evidence, self->cost) &&
           fmax(steps_left, self->evidence / 4) > stretch * self->cost;
}

static bool should_relax(lv_stiffness *self, double stiffness)
{
    self->evidence = stiffness < explicit_reach * self->cost ? self->evidence + 1 : 0;
    return self->evidence >= least_evidence;
}

bool lv_stiffness_weigh(lv_stiffness *self, double stiffness, double steps_left)
{
    self->stay++;
    if (self->is_stiff ? !should_relax(self, stiffness)
                       : !should_stiffen(self, stiffness, steps_left)) {
        return false;
    }
    if (self->is_stiff) {
        self->patience = self->stay < stretch ? 4 * self->patience : 1;
    }
    self->is_stiff = !self->is_stiff;
    self->evidence = 0;
    self->stay = 0;
    return true;
}
