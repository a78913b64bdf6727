/* The right-hand sides, written by hand. write.c states the same equations for lvsim. */
#include "model.h"

#include <math.h>

/* Below this level an abundance is taken as 0 in the rates of others, which spares subnormals. */
static const double NEGLIGIBLE_LEVEL = -100;

static double season(const model *m, size_t i, double t)
{
    const species_traits *traits = &m->traits[i];
    return traits->amplitude == 0
               ? 1
               : 1 + traits->amplitude * sin(2 * M_PI * t / m->period + traits->phase);
}

static void multiply(const model *m, const double *restrict x, double *restrict product)
{
    for (size_t i = 0; i < m->n; i++) {
        product[i] = 0;
    }
    for (size_t j = 0; j < m->n; j++) {
        for (size_t i = 0; x[j] != 0 && i < m->n; i++) {
            product[i] += m->effect_of[j][i] * x[j];
        }
    }
}

/* Gives what each species eats per head, and takes what is eaten of it off its rate. */
static void feed(const model *m, const double *x, double *intake, double *rate)
{
    double hindrance[MOST_SPECIES];
    for (size_t i = 0; i < m->living; i++) {
        intake[i] = 0;
    }
    for (const feeding_link *link = m->links; link < m->links + m->link_count; link++) {
        const double food = x[link->food];
        intake[link->consumer] += link->attack * (m->is_sigmoid ? food * food : food);
    }
    for (size_t i = 0; i < m->living; i++) {
        hindrance[i] = 1 + m->traits[i].handling * intake[i] + m->traits[i].interference * x[i];
        intake[i] /= hindrance[i];
    }
    for (const feeding_link *link = m->links; link < m->links + m->link_count; link++) {
        rate[link->food] -= link->attack * (m->is_sigmoid ? x[link->food] : 1) * x[link->consumer] /
                            hindrance[link->consumer];
    }
}

static void web_rates(const model *m, double t, const double *x, double *rate)
{
    double intake[MOST_SPECIES];
    feed(m, x, intake, rate);
    for (size_t i = 0; i < m->living; i++) {
        const species_traits *traits = &m->traits[i];
        const double births = traits->r * season(m, i, t) + traits->efficiency * intake[i];
        const double mated = traits->allee > 0 ? x[i] / (x[i] + traits->allee) : 1;
        rate[i] += births * mated - traits->death;
    }
}

/* The dead and what is eaten but not assimilated go to the last state: detritus, if there is any,
 * and otherwise the nutrient. */
static void nutrient_rates(const model *m, double t, const double *level, const double *x,
                           double *rate)
{
    const size_t nutrient = m->living, last = m->n - 1;
    double intake[MOST_SPECIES];
    feed(m, x, intake, rate);
    for (size_t i = 0; i < m->living; i++) {
        const species_traits *traits = &m->traits[i];
        if (i < m->producers) {
            const double affinity =
                traits->r * season(m, i, t) / (traits->half_saturation + x[nutrient]);
            rate[i] += affinity * x[nutrient];
            rate[nutrient] -= affinity * x[i];
        }
        rate[i] += traits->efficiency * intake[i] - traits->death;
        const double waste =
            traits->death - m->effect_of[i][i] * x[i] + (1 - traits->efficiency) * intake[i];
        rate[last] +=
            waste * (x[i] > 0 && x[last] > 0 ? x[i] / x[last] : exp(level[i] - level[last]));
    }
    if (last != nutrient) {
        rate[last] -= m->recycling;
        rate[nutrient] += m->recycling * x[last] / x[nutrient];
    }
}

/* Dividing by the sum keeps the simplex neutral, where the equation as typed may repel from it. */
static void game_rates(const model *m, const double *x, double *rate)
{
    double sum = 0, mean_payoff = 0;
    for (size_t i = 0; i < m->n; i++) {
        sum += x[i];
        mean_payoff += x[i] * rate[i];
    }
    for (size_t i = 0; i < m->n; i++) {
        rate[i] -= mean_payoff / sum;
    }
}

void model_rates(const model *m, double t, const double *level, double *x, double *rate)
{
    for (size_t i = 0; i < m->n; i++) {
        x[i] = level[i] < NEGLIGIBLE_LEVEL ? 0 : exp(level[i]);
    }
    multiply(m, x, rate);
    switch (m->form) {
    case FORM_COMPETITION:
        for (size_t i = 0; i < m->n; i++) {
            rate[i] = m->traits[i].r * (1 - rate[i] / (m->traits[i].capacity * season(m, i, t)));
        }
        break;
    case FORM_GLV:
        for (size_t i = 0; i < m->n; i++) {
            rate[i] += m->traits[i].r;
        }
        break;
    case FORM_WEB:
        web_rates(m, t, x, rate);
        break;
    case FORM_NUTRIENT:
        nutrient_rates(m, t, level, x, rate);
        break;
    case FORM_GAME:
        game_rates(m, x, rate);
        break;
    }
}

void model_project(const model *m, double *level)
{
    if (m->total == 0) {
        return;
    }
    double sum = 0;
    for (size_t i = 0; i < m->n; i++) {
        sum += level[i] < NEGLIGIBLE_LEVEL ? 0 : exp(level[i]);
    }
    const double shift = log(m->total / sum);
    for (size_t i = 0; i < m->n; i++) {
        level[i] += shift;
    }
}
