#include "analysis/verdict/reason.h"

#include "analysis/verdict/wording.h"
#include "base/number.h"

#include <string.h>

enum {
    MAX_DESCRIBED = 3, /* attractors */
    MAX_TERMS = 12,    /* of all the totals, for them to be written out */
    DIGITS = 6,
};

/* The absent species that comes nearest to invading. */
static void word_best_invader(lv_text *text, const lv_model *model, const lv_attractor *attractor)
{
    size_t best = LV_NONE;
    size_t count = 0;
    for (size_t i = 0; i < model->n && attractor->invasion != NULL; i++) {
        const double rate = attractor->invasion[i];
        count += isfinite(rate) ? 1 : 0;
        best = isfinite(rate) && (best == LV_NONE || rate > attractor->invasion[best]) ? i : best;
    }
    if (best == LV_NONE || attractor->invasion[best] > 0) {
        return;
    }
    const lv_numeral rate = lv_number_text(attractor->invasion[best], DIGITS);
    if (count == 1) {
        lv_text_add(text, "; %s cannot invade, as its growth rate when rare is %s",
                    model->species[best], rate.text);
    } else {
        lv_text_add(text, "; nothing else can invade, as the best growth rate when rare is %s (%s)",
                    rate.text, model->species[best]);
    }
}

static void word_attractors(lv_text *text, const lv_model *model, const lv_verdict *verdict)
{
    const size_t count = verdict->attractor_count;
    if (count > MAX_DESCRIBED) {
        lv_text_add(text, "one of %zu attractors", count);
        return;
    }
    for (size_t k = 0; k < count; k++) {
        lv_text_add(text, "%s", k == 0 ? "" : ", or in ");
        lv_word_attractor(text, model, &verdict->attractors[k]);
    }
    if (count == 1) {
        word_best_invader(text, model, verdict->attractors);
    }
}

static void word_forcing(lv_text *text, const lv_asymptotic_system *asymptotic)
{
    const lv_forcing_period *forcing = &asymptotic->forcing;
    if (asymptotic->was_disturbed) {
        lv_text_add(text, "The system is judged as it stands from t = %s on. ",
                    lv_number_text(forcing->start - forcing->fading, DIGITS).text);
    }
    if (forcing->kind == LV_FORCING_PERIODIC) {
        lv_text_add(text, "The conditions repeat with period %s. ",
                    lv_number_text(forcing->period, DIGITS).text);
        const double turns = asymptotic->system.time.period / forcing->period;
        const double typing_error = 1e-4; /* relative, as in 6.283 for 2 pi */
        if (fabs(turns - round(turns)) > typing_error * turns) {
            lv_text_add(text, "They do not repeat with time.period, which was ignored. ");
        }
    } else if (forcing->kind == LV_FORCING_QUASI_PERIODIC) {
        lv_text_add(text, "The forcing has no common period, so rates are long averages. ");
    }
}

/* "S + 2 D = 1.5", scaled so that the first weight is 1. */
static void word_total(lv_text *text, const lv_model *model, const double *w, const double *x)
{
    double first = 0;
    for (size_t i = 0; i < model->n; i++) {
        if (w[i] != 0) {
            const char *sign = first == 0 ? "" : w[i] / first > 0 ? " + " : " - ";
            first = first == 0 ? w[i] : first;
            const lv_numeral factor = lv_number_text(fabs(w[i] / first), DIGITS);
            const bool is_one = strcmp(factor.text, "1") == 0;
            lv_text_add(text, "%s%s%s%s", sign, is_one ? "" : factor.text, is_one ? "" : " ",
                        model->species[i]);
        }
    }
    double value = 0, size = 0;
    for (size_t i = 0; i < model->n; i++) {
        value += w[i] / first * x[i];
        size += fabs(w[i] / first * x[i]);
    }
    const double weight_error = 1e-10; /* relative, and generous: terms that cancel leave this */
    lv_text_add(text, " = %s",
                lv_number_text(fabs(value) > weight_error * size ? value : 0, DIGITS).text);
}

void lv_word_totals(lv_text *text, const lv_asymptotic_system *asymptotic)
{
    const lv_totals *totals = &asymptotic->level_set.totals;
    if (totals->count == 0) {
        return;
    }
    size_t terms = 0;
    for (size_t k = 0; k < totals->count * totals->n; k++) {
        terms += totals->weights[k] != 0;
    }
    lv_text_add(text, "This is for the initial state's conserved total%s%s",
                totals->count > 1 ? "s" : "",
                asymptotic->origin != asymptotic->first_origin ? " after its extinctions" : "");
    for (size_t k = 0; k < totals->count && terms <= MAX_TERMS; k++) {
        lv_text_add(text, "%s", k == 0 ? ", " : lv_list_separator(k, totals->count));
        word_total(text, asymptotic->model, totals->weights + k * totals->n,
                   asymptotic->level_set.anchor);
    }
    lv_text_add(text, ". ");
}

static void word_doubt(lv_text *text, const lv_model *model, const lv_verdict *verdict,
                       const lv_attractor_search *attractor_search)
{
    if (attractor_search->followed == 0) {
        lv_text_add(text, "No trial orbit could be started");
    } else {
        lv_text_add(text, "The fate of %zu of %zu trial orbits was not recognised",
                    attractor_search->open, attractor_search->followed);
    }
    lv_text_add(text, " (%s)",
                attractor_search->trouble != NULL
                    ? attractor_search->trouble
                    : "still changing when the work limit was reached");
    if (verdict->attractor_count > 0) {
        lv_text_add(text, ", so there may be an attractor besides %s",
                    verdict->attractor_count > 1 ? "those listed" : "");
    }
    if (verdict->attractor_count == 1) {
        lv_word_attractor(text, model, verdict->attractors);
    }
}

void lv_word_reason(lv_text *text, const lv_verdict *verdict,
                    const lv_asymptotic_system *asymptotic, lv_theorem theorem,
                    const lv_attractor_search *attractor_search)
{
    static const char *const theorems[] = {
        [LV_THEOREM_DISSIPATIVE] =
            "Self-limitation outweighs the interactions (the matrix is Volterra-Lyapunov stable), "
            "so every start with all the species ends in ",
        [LV_THEOREM_MACARTHUR] =
            "The consumers interact only through self-limited resources (MacArthur's Lyapunov "
            "function applies), so every start with all the species ends in ",
        [LV_THEOREM_PLANAR] = "Two self-limited Lotka-Volterra species cannot cycle (Dulac's "
                              "criterion), so almost every start ends in ",
        [LV_THEOREM_SYMMETRIC] = "Competition is symmetric, so orbits cannot cycle (MacArthur's "
                                 "minimum principle), and almost every start ends in ",
        [LV_THEOREM_CONSERVATIVE] =
            "Gains and losses balance with no self-limitation (Volterra's function is conserved), "
            "so every start with all the species stays in ",
    };
    word_forcing(text, asymptotic);
    lv_word_totals(text, asymptotic);
    if (attractor_search->open > 0 ||
        (theorem == LV_THEOREM_NONE && attractor_search->followed == 0)) {
        word_doubt(text, asymptotic->model, verdict, attractor_search);
    } else if (verdict->attractor_count == 0) {
        lv_text_add(text, "Every trial orbit rests at an equilibrium that does not attract");
    } else {
        if (theorem != LV_THEOREM_NONE) {
            lv_text_add(text, "%s", theorems[theorem]);
        } else {
            lv_text_add(text, "Orbits from %zu starts were followed, and each ends in ",
                        attractor_search->followed);
        }
        word_attractors(text, asymptotic->model, verdict);
        if (verdict->outcome == LV_OUTCOME_UNDETERMINED) {
            lv_text_add(text, "; that cannot be told from %s",
                        lv_asymptotic_is_autonomous(asymptotic)
                            ? "a very long cycle or very weak chaos"
                            : "a neutral family of oscillations");
        }
    }
    lv_text_add(text, ".");
}

void lv_word_fate(lv_text *text, const lv_model *model, const lv_limit_set *fate,
                  const lv_attractor *destination)
{
    if (destination != NULL) {
        lv_text_add(text, "The orbit from the initial state lacks some species, or loses them, and "
                          "ends in ");
        lv_word_attractor(text, model, destination);
        if (lv_attractor_is_invadable(destination, NULL, model->n)) {
            lv_text_add(text, ", which an absent species could invade");
        }
    } else if (fate->is_centre) {
        lv_text_add(text, "The initial state is at the centre of the cycles, and stays there");
    } else if (fate->kind == LV_LIMIT_UNSTABLE_EQUILIBRIUM) {
        lv_text_add(text, "The initial state is on a knife edge, and stays on an equilibrium or "
                          "orbit that does not attract the states around it");
    } else {
        lv_text_add(text, "The fate of the initial state was not recognised");
        if (fate->trouble != NULL) {
            lv_text_add(text, " (%s)", fate->trouble);
        }
    }
    lv_text_add(text, ".");
}
