/* The model library. To add a family, describe it here and list it in `families`. */
#include "model/family.h"

#define SPECIES LV_OVER_FIRST_GROUP
#define CONSUMERS LV_OVER_FIRST_GROUP
#define RESOURCES LV_OVER_SECOND_GROUP

/* One species limited by its own crowding (Verhulst 1838). */
static const lv_family logistic = {
    .name = "logistic",
    .summary = "logistic growth",
    .groups = {{"N", "N", .growth = "r*(1 - N/K)"}},
    .parameters =
        {
            {"r", LV_RANGE_NONNEGATIVE, .meaning = "intrinsic growth rate"},
            {"K", LV_RANGE_POSITIVE, .meaning = "carrying capacity"},
        },
    .form = LV_FORM_LOGISTIC,
    .form_size = 1,
    .terms = {[LV_TERM_R1] = "r", [LV_TERM_K1] = "K"},
};

/* Lotka-Volterra competition, with coefficients alpha, or with the scaled coefficients
 * sigma[i][j] = alpha[i][j] K[j]/K[i]. */
const lv_family lv_family_competition = {
    .name = "competition",
    .summary = "Lotka-Volterra competition",
    .groups = {{"N", .growth = "r*(1 - sum/K)", .sum = {"alpha", .over = SPECIES, .term = "N"}}},
    .parameters =
        {
            {"r", LV_RANGE_NONNEGATIVE, "intrinsic growth rate", .rows = SPECIES},
            {"K", LV_RANGE_POSITIVE, "carrying capacity", .rows = SPECIES},
            {"alpha", LV_RANGE_ANY, "competition coefficient", SPECIES, SPECIES, true},
        },
    .form = LV_FORM_COMPETITION,
    .form_size = 2,
    .terms = {"r1", "K1/alpha11", "r2", "K2/alpha22", "alpha12*K2/(alpha22*K1)",
              "alpha21*K1/(alpha11*K2)"},
    .letters = {"r1", "K1", "r2", "K2", "alpha12*K2/K1", "alpha21*K1/K2"},
    .variant = &lv_family_scaled_competition,
};

const lv_family lv_family_scaled_competition = {
    .name = "competition",
    .summary = "Lotka-Volterra competition in scaled form",
    .groups = {{"N", .growth = "r*(1 - sum)", .sum = {"sigma", .over = SPECIES, .term = "N/K"}}},
    .parameters =
        {
            {"r", LV_RANGE_NONNEGATIVE, "intrinsic growth rate", .rows = SPECIES},
            {"K", LV_RANGE_POSITIVE, "carrying capacity", .rows = SPECIES},
            {"sigma", LV_RANGE_ANY, "scaled competition coefficient", SPECIES, SPECIES, true},
        },
    .form = LV_FORM_COMPETITION,
    .form_size = 2,
    .terms = {"r1", "K1/sigma11", "r2", "K2/sigma22", "sigma1/sigma22", "sigma2/sigma11"},
    .letters = {"r1", "K1", "r2", "K2", "sigma1", "sigma2"},
};

/* The classical predator and prey (Lotka 1925, Volterra 1926). */
static const lv_family predator_prey = {
    .name = "predator-prey",
    .summary = "Lotka-Volterra predator and prey",
    .groups =
        {
            {"x", "prey", .growth = "alpha - beta*y"},
            {"y", "predator", .growth = "delta*x - gamma"},
        },
    .parameters =
        {
            {"alpha", LV_RANGE_NONNEGATIVE, .meaning = "growth rate of the prey"},
            {"beta", LV_RANGE_NONNEGATIVE, .meaning = "attack rate"},
            {"gamma", LV_RANGE_NONNEGATIVE, .meaning = "death rate of the predator"},
            {"delta", LV_RANGE_NONNEGATIVE, .meaning = "growth of the predator for each prey"},
        },
    .form = LV_FORM_PREDATION,
    .form_size = 2,
    .terms = {"alpha", "beta", "gamma", "delta"},
};

/* A predator whose prey has a carrying capacity. */
static const lv_family logistic_prey = {
    .name = "logistic-prey",
    .summary = "predator and logistic prey",
    .groups =
        {
            {"x", "prey", .growth = "alpha*(1 - x/K) - beta*y"},
            {"y", "predator", .growth = "delta*x - gamma"},
        },
    .parameters =
        {
            {"alpha", LV_RANGE_NONNEGATIVE, .meaning = "growth rate of the prey"},
            {"beta", LV_RANGE_NONNEGATIVE, .meaning = "attack rate"},
            {"gamma", LV_RANGE_NONNEGATIVE, .meaning = "death rate of the predator"},
            {"delta", LV_RANGE_NONNEGATIVE, .meaning = "growth of the predator for each prey"},
            {"K", LV_RANGE_POSITIVE, .meaning = "carrying capacity of the prey"},
        },
    .form = LV_FORM_PREDATION,
    .form_size = 2,
    .terms = {"alpha", "beta", "gamma", "delta", "K"},
};

/* Logistic prey, and a predator that needs time to handle each one (Holling 1959). */
static const lv_family holling2 = {
    .name = "holling2",
    .summary = "predator with a type II response, and logistic prey",
    .groups =
        {
            {"x", "prey", .growth = "alpha*(1 - x/K) - beta*y/(1 + beta*h*x)"},
            {"y", "predator", .growth = "delta*x/(1 + beta*h*x) - gamma"},
        },
    .parameters =
        {
            {"alpha", LV_RANGE_NONNEGATIVE, .meaning = "growth rate of the prey"},
            {"beta", LV_RANGE_NONNEGATIVE, .meaning = "attack rate"},
            {"gamma", LV_RANGE_NONNEGATIVE, .meaning = "death rate of the predator"},
            {"delta", LV_RANGE_NONNEGATIVE, .meaning = "growth of the predator for each prey"},
            {"K", LV_RANGE_POSITIVE, .meaning = "carrying capacity of the prey"},
            {"h", LV_RANGE_NONNEGATIVE, .meaning = "handling time"},
        },
    .form = LV_FORM_PREDATION,
    .form_size = 2,
    .terms = {"alpha", "beta", "gamma", "delta", "K", "h"},
};

/* The system of holling2 in textbook letters (Rosenzweig and MacArthur 1963). */
static const lv_family rosenzweig_macarthur = {
    .name = "rosenzweig-macarthur",
    .summary = "Rosenzweig-MacArthur predator and prey",
    .groups =
        {
            {"x", "prey", .growth = "r*(1 - x/K) - a*y/(1 + a*h*x)"},
            {"y", "predator", .growth = "e*a*x/(1 + a*h*x) - m"},
        },
    .parameters =
        {
            {"r", LV_RANGE_NONNEGATIVE, .meaning = "growth rate of the prey"},
            {"K", LV_RANGE_POSITIVE, .meaning = "carrying capacity of the prey"},
            {"a", LV_RANGE_NONNEGATIVE, .meaning = "attack rate"},
            {"h", LV_RANGE_NONNEGATIVE, .meaning = "handling time"},
            {"e", LV_RANGE_NONNEGATIVE, .meaning = "conversion efficiency"},
            {"m", LV_RANGE_NONNEGATIVE, .meaning = "death rate of the predator"},
        },
    .form = LV_FORM_PREDATION,
    .form_size = 2,
    .terms = {"r", "a", "m", "e*a", "K", "h"},
};

/* Generalised Lotka-Volterra: interactions of any sign. */
const lv_family lv_family_glv = {
    .name = "glv",
    .summary = "generalised Lotka-Volterra",
    .groups = {{"N", .growth = "r + sum", .sum = {"A", .over = SPECIES, .term = "N"}}},
    .parameters =
        {
            {"r", LV_RANGE_ANY, "intrinsic growth rate", .rows = SPECIES},
            {"A", LV_RANGE_ANY, "interaction coefficient", SPECIES, .columns = SPECIES},
        },
};

/* Generalised Lotka-Volterra, stated by its equilibrium in place of its growth rates. With K = 1,
 * A is the community matrix whose stability May (1972) studied. */
static const lv_family community = {
    .name = "community",
    .summary = "generalised Lotka-Volterra about a given equilibrium",
    .groups = {{"N", .growth = "sum", .sum = {"A", .over = SPECIES, .term = "(N - K)"}}},
    .parameters =
        {
            {"K", LV_RANGE_POSITIVE, "abundance at equilibrium", .rows = SPECIES},
            {"A", LV_RANGE_ANY, "interaction coefficient", SPECIES, .columns = SPECIES},
        },
};

/* Consumers on logistic resources (MacArthur 1970). */
static const lv_family consumer_resource = {
    .name = "consumer-resource",
    .summary = "MacArthur's consumers and resources",
    .groups =
        {
            {"N", .growth = "sum - m", .sum = {"c", .over = RESOURCES, .term = "w*R"}},
            {"R", .growth = "r*(1 - R/K) - sum",
             .sum = {"c", .transposed = true, .over = CONSUMERS, .term = "N"}},
        },
    .parameters =
        {
            {"c", LV_RANGE_NONNEGATIVE, "consumption rate", CONSUMERS, .columns = RESOURCES},
            {"w", LV_RANGE_NONNEGATIVE, "value of a resource", .rows = RESOURCES},
            {"m", LV_RANGE_NONNEGATIVE, "death rate of a consumer", .rows = CONSUMERS},
            {"r", LV_RANGE_NONNEGATIVE, "growth rate of a resource", .rows = RESOURCES},
            {"K", LV_RANGE_POSITIVE, "carrying capacity of a resource", .rows = RESOURCES},
        },
};

static const lv_family *const families[] = {
    &logistic,          &lv_family_competition,
    &predator_prey,     &logistic_prey,
    &holling2,          &rosenzweig_macarthur,
    &lv_family_glv,     &community,
    &consumer_resource, NULL, /* custom */
};

bool lv_family_find(const char *name, const lv_family **family, lv_error *err)
{
    const char *names[LV_COUNT(families)];
    for (size_t i = 0; i < LV_COUNT(families); i++) {
        names[i] = families[i] != NULL ? families[i]->name : "custom";
    }
    const size_t index = lv_names_find(names, LV_COUNT(names), name);
    if (index == LV_NONE) {
        return lv_reject_unknown(err, "model", name, names, LV_COUNT(names));
    }
    *family = families[index];
    return true;
}
