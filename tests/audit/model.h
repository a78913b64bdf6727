/* The audit's models: drawn in families.c, written for lvsim in write.c, and evaluated in rates.c.
 * No coefficient is exactly tied to another, so none of them has a neutral family of orbits. */
#ifndef TESTS_AUDIT_MODEL_H
#define TESTS_AUDIT_MODEL_H

#include <gsl/gsl_rng.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum {
    MOST_SPECIES = 50,
    MOST_LINKS = 200,
};

/* Bit i stands for species i. */
typedef uint64_t species_set;

/* With s the season's factor, F a consumer's encounters with food, and D = 1 + hF + cx: */
typedef enum {
    FORM_COMPETITION, /* x'/x = r(1 - Ax/(sK)) */
    FORM_GLV,         /* x'/x = r + Ax */
    FORM_WEB,         /* x'/x = (sr + eF/D) x/(x + allee) - death + Ax - predation */
    FORM_NUTRIENT,    /* the same feeding, on producers that share a recycled nutrient */
    FORM_GAME,        /* x'/x = Ax - x.Ax */
} model_form;

typedef struct {
    double r, capacity, death, allee, half_saturation;
    double efficiency, handling, interference;
    double amplitude, phase; /* s = 1 + amplitude sin(2 pi t/period + phase) */
} species_traits;

typedef struct {
    size_t consumer, food;
    double attack;
} feeding_link;

typedef struct {
    model_form form;
    size_t n;
    size_t producers, living; /* producers come first; the nutrient and any detritus come last */
    species_traits traits[MOST_SPECIES];
    double effect_of[MOST_SPECIES][MOST_SPECIES]; /* A transposed: [j][i] is that of j on i */
    feeding_link links[MOST_LINKS];
    size_t link_count;
    bool is_sigmoid;  /* encounters go as the square of the food */
    bool is_bounded;  /* by its construction */
    double recycling; /* the rate at which detritus turns to nutrient */
    double period;    /* of the seasons, or 0 */
    double total;     /* the conserved sum of the states, or 0 */
    double unit;      /* an abundance of 1 here is this much in the file */
    double initial[MOST_SPECIES];
} model;

typedef struct {
    const char *name;
    void (*draw)(model *m, gsl_rng *rng);
    bool is_large;
} family;

enum {
    FAMILY_COUNT = 7
};
extern const family families[FAMILY_COUNT];

void model_draw(model *m, const family *kind, gsl_rng *rng);
void model_write(const model *m, FILE *file);

/* The abundances and their per-capita rates, from their logarithms, the levels. */
void model_rates(const model *m, double t, const double *level, double *x, double *rate);

/* Scales a state to the conserved total, if there is one. */
void model_project(const model *m, double *level);

/* Whether an average Lyapunov function shows an unforced Lotka-Volterra model or a game to be
 * permanent. False says nothing. */
bool model_is_proved_permanent(const model *m);

static inline bool set_has(species_set set, size_t i)
{
    return (set >> i & 1) != 0;
}

static inline species_set set_of(size_t i)
{
    return (species_set)1 << i;
}

static inline species_set every_species(const model *m)
{
    return set_of(m->n) - 1;
}

#endif
