/* Random models. A part of each family is drawn around a published chaotic or cyclic system, since
 * independent coefficients seldom give those. */
#include "model.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

/* Four chaotic competitors (Vano et al. 2006, Nonlinearity 19:2391). */
static const double vano_r[4] = {1, 0.72, 1.53, 1.27};
static const double vano_alpha[4][4] = {
    {1, 1.09, 1.52, 0}, {0, 1, 0.44, 1.36}, {2.33, 0, 1, 0.47}, {1.21, 0.51, 0.35, 1}};

/* Six decimals keep the files readable, and exact ties rare. */
static double rounded(double value)
{
    return round(value * 1e6) / 1e6;
}

static double uniform(gsl_rng *rng, double low, double high)
{
    return rounded(gsl_ran_flat(rng, low, high));
}

static double log_uniform(gsl_rng *rng, double low, double high)
{
    return rounded(exp(gsl_ran_flat(rng, log(low), log(high))));
}

static double normal(gsl_rng *rng, double mean, double sd)
{
    return rounded(mean + gsl_ran_gaussian(rng, sd));
}

static double around(gsl_rng *rng, double value, double spread)
{
    return uniform(rng, value * (1 - spread), value * (1 + spread));
}

static size_t between(gsl_rng *rng, size_t least, size_t most)
{
    return least + gsl_rng_uniform_int(rng, most - least + 1);
}

static bool chance(gsl_rng *rng, double probability)
{
    return gsl_rng_uniform(rng) < probability;
}

static void competitors(model *m, gsl_rng *rng, size_t n, double least, double most)
{
    m->form = FORM_COMPETITION;
    m->n = m->producers = n;
    m->unit = pow(100, (double)between(rng, 0, 2));
    for (size_t i = 0; i < n; i++) {
        m->traits[i].r = uniform(rng, 0.5, 1.5);
        m->traits[i].capacity = uniform(rng, 0.9, 1.1);
        for (size_t j = 0; j < n; j++) {
            m->effect_of[j][i] = i == j ? 1 : uniform(rng, least, most);
        }
    }
}

/* Each pair has a winner, and the winners form a ring, so that no species is best. */
static void make_intransitive(model *m, gsl_rng *rng)
{
    const double harshest = uniform(rng, 1.4, 2.6);
    for (size_t i = 0; i < m->n; i++) {
        for (size_t j = i + 1; j < m->n; j++) {
            const bool i_wins = j == i + 1 || (j - i != m->n - 1 && chance(rng, 0.5));
            const double strong = uniform(rng, 1.1, harshest), weak = uniform(rng, 0.1, 0.9);
            m->effect_of[i][j] = i_wins ? strong : weak;
            m->effect_of[j][i] = i_wins ? weak : strong;
        }
    }
}

static void embed_chaos(model *m, gsl_rng *rng)
{
    const double spread = log_uniform(rng, 0.003, 0.06);
    for (size_t i = 0; i < 4; i++) {
        m->traits[i].r = around(rng, vano_r[i], spread);
        m->traits[i].capacity = 1;
        for (size_t j = 0; j < 4; j++) {
            m->effect_of[j][i] = i == j ? 1 : around(rng, vano_alpha[i][j], spread);
        }
    }
}

static void draw_competition(model *m, gsl_rng *rng)
{
    const double variety = gsl_rng_uniform(rng);
    if (variety < 0.12) {
        competitors(m, rng, between(rng, 4, 5), 0.3, 1.7);
        embed_chaos(m, rng);
        return;
    }
    competitors(m, rng, between(rng, 3, 8), 0.05, 2);
    if (variety < 0.5) {
        make_intransitive(m, rng);
    }
}

static void interactions(model *m, gsl_rng *rng, size_t n, double mean, double sd)
{
    m->form = FORM_GLV;
    m->n = n;
    m->is_bounded = false;
    m->unit = pow(100, (double)between(rng, 0, 1));
    for (size_t i = 0; i < n; i++) {
        m->traits[i].r = uniform(rng, -0.3, 1.2);
        for (size_t j = 0; j < n; j++) {
            m->effect_of[j][i] = i == j ? -uniform(rng, 0.4, 1.2) : normal(rng, mean, sd);
        }
    }
}

static void draw_mixed(model *m, gsl_rng *rng)
{
    const size_t n = between(rng, 2, 8);
    const double sd = uniform(rng, 0.4, 1.1);
    interactions(m, rng, n, -0.3, sd);
    if (chance(rng, 0.4)) { /* mostly exploitation: the two effects in a pair have opposite signs */
        for (size_t i = 0; i < n; i++) {
            m->effect_of[i][i] = -uniform(rng, 0.1, 0.6);
            for (size_t j = 0; j < i; j++) {
                m->effect_of[i][j] = normal(rng, -0.3 - 0.8 * m->effect_of[j][i], 0.4);
            }
        }
    }
}

static void add_link(model *m, size_t consumer, size_t food, double attack)
{
    m->links[m->link_count++] = (feeding_link){consumer, food, attack};
}

/* Each consumer eats one of the species before it, and perhaps up to three more. */
static void add_consumers(model *m, gsl_rng *rng, double strongest_attack)
{
    for (size_t i = m->producers; i < m->living; i++) {
        species_traits *traits = &m->traits[i];
        traits->efficiency = uniform(rng, 0.4, 0.9);
        traits->handling = uniform(rng, 0.2, 1.2);
        traits->death =
            rounded(uniform(rng, 0.08, 0.55) * traits->efficiency / fmax(traits->handling, 0.7));
        traits->interference = chance(rng, 0.25) ? uniform(rng, 0.1, 1.5) : 0;
        m->effect_of[i][i] = chance(rng, 0.25) ? -uniform(rng, 0.02, 0.3) : 0;
        species_set diet = 0;
        for (size_t tries = between(rng, 1, 4); tries > 0; tries--) {
            const size_t food = between(rng, 0, i - 1);
            if (!set_has(diet, food)) {
                add_link(m, i, food, uniform(rng, 0.5, strongest_attack));
            }
            diet |= set_of(food);
        }
    }
}

static void web(model *m, gsl_rng *rng, size_t producers, size_t consumers, double rivalry)
{
    m->form = FORM_WEB;
    m->producers = producers;
    m->n = m->living = producers + consumers;
    m->is_sigmoid = chance(rng, 0.15);
    for (size_t i = 0; i < producers; i++) {
        m->traits[i].r = uniform(rng, 0.6, 1.4);
        for (size_t j = 0; j < producers; j++) {
            m->effect_of[j][i] = i == j ? -uniform(rng, 0.3, 1) : -uniform(rng, 0, rivalry);
        }
    }
    add_consumers(m, rng, 4);
}

/* Around the chaotic food chain of Hastings and Powell (1991, Ecology 72:896). */
static void food_chain(model *m, gsl_rng *rng)
{
    m->form = FORM_WEB;
    m->producers = 1;
    m->n = m->living = 3;
    m->traits[0].r = 1;
    m->effect_of[0][0] = -1;
    m->traits[1] = (species_traits){.efficiency = 1, .death = around(rng, 0.4, 0.1)};
    m->traits[1].handling = uniform(rng, 0.45, 0.8);
    m->traits[2] = (species_traits){.efficiency = 0.1, .handling = 2};
    m->traits[2].death = around(rng, 0.01, 0.3);
    add_link(m, 1, 0, around(rng, 5, 0.1));
    add_link(m, 2, 1, around(rng, 1, 0.1));
}

/* Mates are hard to find when rare, while deaths go on. */
static void add_allee_effects(model *m, gsl_rng *rng)
{
    for (size_t i = 0; i < m->n; i++) {
        if (chance(rng, 0.4)) {
            m->traits[i].allee = log_uniform(rng, 0.02, 0.4);
            m->traits[i].death += i < m->producers ? uniform(rng, 0.05, 0.3) : 0;
        }
    }
}

static void small_web(model *m, gsl_rng *rng)
{
    const size_t producers = between(rng, 1, 3);
    web(m, rng, producers, between(rng, 1, 3), 0.8);
}

static void draw_web(model *m, gsl_rng *rng)
{
    if (chance(rng, 0.1)) {
        food_chain(m, rng);
        return;
    }
    small_web(m, rng);
    if (chance(rng, 0.5)) {
        add_allee_effects(m, rng);
    } else if (chance(rng, 0.08)) { /* a producer that only its enemies hold back */
        m->effect_of[0][0] = 0;
        m->is_bounded = false;
    }
}

static void add_seasons(model *m, gsl_rng *rng, double strongest)
{
    m->period = round(100 * log_uniform(rng, 2, 40)) / 100;
    for (size_t i = 0; i < m->producers; i++) {
        m->traits[i].amplitude = uniform(rng, 0.1, strongest);
        m->traits[i].phase = uniform(rng, 0, 2 * M_PI);
    }
}

static void draw_seasons(model *m, gsl_rng *rng)
{
    if (chance(rng, 0.3)) {
        competitors(m, rng, between(rng, 2, 5), 0.2, 1.7);
        if (m->n > 2 && chance(rng, 0.4)) {
            make_intransitive(m, rng);
        }
        add_seasons(m, rng, 0.7);
        return;
    }
    const size_t producers = between(rng, 1, 2);
    web(m, rng, producers, between(rng, 1, 2), 0.8);
    if (chance(rng, 0.15)) {
        add_allee_effects(m, rng);
    }
    add_seasons(m, rng, 1);
}

/* Shares of a total, in thousandths, as they would be typed. */
static void share_out(model *m, gsl_rng *rng, double total)
{
    double weight[MOST_SPECIES], sum = 0, left = 1;
    for (size_t i = 0; i < m->n; i++) {
        weight[i] = uniform(rng, 0.1, 1);
        sum += weight[i];
    }
    for (size_t i = 0; i < m->n; i++) {
        const double share = i + 1 < m->n ? round(1000 * weight[i] / sum) / 1000 : left;
        m->initial[i] = total * share;
        left -= share;
    }
    m->total = total;
}

static void draw_nutrient(model *m, gsl_rng *rng)
{
    m->form = FORM_NUTRIENT;
    m->producers = between(rng, 1, 3);
    m->living = m->producers + between(rng, 1, 2);
    m->n = m->living + between(rng, 1, 2);
    m->recycling = uniform(rng, 0.05, 0.5);
    m->is_sigmoid = chance(rng, 0.15);
    for (size_t i = 0; i < m->producers; i++) {
        m->traits[i].r = uniform(rng, 0.6, 2);
        m->traits[i].half_saturation = uniform(rng, 0.2, 1.5);
        m->traits[i].death = uniform(rng, 0.05, 0.3);
    }
    add_consumers(m, rng, 3);
    if (chance(rng, 0.2)) {
        add_seasons(m, rng, 0.9);
    }
    share_out(m, rng, round(100 * log_uniform(rng, 0.3, 6)) / 100);
}

/* The game with the orbits of a competitive community (Hofbauer 1981). */
static void chaotic_game(model *m, gsl_rng *rng)
{
    m->n = 5;
    embed_chaos(m, rng);
    for (size_t i = 0; i < 4; i++) {
        m->effect_of[4][i] = 2 * m->traits[i].r;
        for (size_t j = 0; j < 4; j++) {
            m->effect_of[j][i] = rounded(-2 * m->traits[i].r * m->effect_of[j][i]);
        }
    }
}

/* In a cyclic game each strategy beats the one before it. */
static void random_game(model *m, gsl_rng *rng, bool is_cyclic)
{
    m->n = between(rng, is_cyclic ? 3 : 2, 7);
    const double crowding = chance(rng, 0.5) ? uniform(rng, 0, is_cyclic ? 0.4 : 1.5) : 0;
    const double loss = uniform(rng, 0, 1.8);
    for (size_t i = 0; i < m->n; i++) {
        for (size_t j = 0; j < m->n; j++) {
            const double ring = (j + 1) % m->n == i ? 1 : (i + 1) % m->n == j ? -loss : 0;
            const double mean = (is_cyclic ? ring : 0) - (i == j ? crowding : 0);
            m->effect_of[j][i] = normal(rng, mean, is_cyclic ? 0.2 : 1);
        }
    }
}

static void draw_replicator(model *m, gsl_rng *rng)
{
    m->form = FORM_GAME;
    const double variety = gsl_rng_uniform(rng);
    if (variety < 0.06) {
        chaotic_game(m, rng);
    } else {
        random_game(m, rng, variety < 0.45);
    }
    /* This changes no orbit on the simplex, but decides whether the simplex attracts or repels. */
    const double baseline = (double)between(rng, 0, 4) - 2;
    for (size_t i = 0; i < m->n; i++) {
        for (size_t j = 0; j < m->n; j++) {
            m->effect_of[j][i] += baseline;
        }
    }
    share_out(m, rng, 1);
}

/* The spread of the interactions runs from one stable state to well past the loss of stability. */
static void draw_large(model *m, gsl_rng *rng)
{
    const size_t n = between(rng, 20, MOST_SPECIES);
    const double variety = gsl_rng_uniform(rng), root = sqrt((double)n);
    if (variety < 0.5) {
        const double mean = uniform(rng, 0.4, 0.9);
        const double half_width = mean * uniform(rng, 0.5, 1);
        competitors(m, rng, n, mean - half_width, mean + half_width);
    } else if (variety < 0.85) {
        const double mean = -uniform(rng, 2, 10) / (double)n;
        interactions(m, rng, n, mean, uniform(rng, 0.6, 1.8) / root);
    } else {
        web(m, rng, n / 2, n - n / 2, 0.25);
    }
}

const family families[FAMILY_COUNT] = {
    {"competition", draw_competition, false},
    {"mixed", draw_mixed, false},
    {"web", draw_web, false},
    {"seasons", draw_seasons, false},
    {"nutrient", draw_nutrient, false},
    {"replicator", draw_replicator, false},
    {"large", draw_large, true},
};

void model_draw(model *m, const family *kind, gsl_rng *rng)
{
    memset(m, 0, sizeof *m);
    m->unit = 1;
    m->is_bounded = true;
    kind->draw(m, rng);
    for (size_t i = 0; m->total == 0 && i < m->n; i++) {
        m->initial[i] = round(1000 * uniform(rng, 0.05, 1)) / 1000;
    }
}
