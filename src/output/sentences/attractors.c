#include "output/sentences/attractors.h"

#include "base/number.h"

#include <math.h>

enum {
    MAX_NAMED = 8,  /* species */
    MAX_WORDED = 3, /* states of an equilibrium */
    MAX_VALUES = 6, /* of a spectrum */
    DIGITS = 6,
};

void lv_word_species(lv_text *text, const lv_model *model, const bool *chosen)
{
    const size_t count = lv_count_species(model, chosen);
    if (count > MAX_NAMED) {
        lv_text_add(text, "%s%zu species", count == model->n ? "all " : "", count);
    } else if (count == 0) {
        lv_text_add(text, "no species");
    }
    for (size_t i = 0, k = 0; i < model->n && count <= MAX_NAMED; i++) {
        if (chosen[i] && !model->is_signed[i]) {
            lv_text_add(text, "%s%s", lv_list_separator(k++, count), model->species[i]);
        }
    }
}

static size_t count_chosen(const lv_model *model, const bool *chosen)
{
    size_t count = 0;
    for (size_t i = 0; i < model->n; i++) {
        count += chosen[i];
    }
    return count;
}

static void word_values(lv_text *text, const lv_model *model, const lv_attractor *point)
{
    const size_t count = count_chosen(model, point->present);
    bool lacks_some = false;
    lv_text_add(text, " with ");
    for (size_t i = 0, k = 0; i < model->n; i++) {
        lacks_some = lacks_some || (!point->present[i] && !isnan(point->state[i]));
        if (point->present[i]) {
            lv_text_add(text, "%s%s = %s", lv_list_separator(k++, count), model->species[i],
                        lv_number_text(point->state[i], DIGITS).text);
        }
    }
    lv_text_add(text, "%s", count == 1 && lacks_some ? " alone" : "");
}

static void word_saddle_order(lv_text *text, const lv_model *model, const lv_attractor *cycle)
{
    lv_text_add(text, ", which come back ever more slowly, in the order ");
    for (size_t k = 0; k < cycle->saddle_count && k < MAX_NAMED; k++) {
        lv_text_add(text, "%s -> ", model->species[cycle->order[k]]);
    }
    lv_text_add(text, "%s",
                cycle->saddle_count > MAX_NAMED ? "..." : model->species[cycle->order[0]]);
}

void lv_word_attractor(lv_text *text, const lv_model *model, const lv_attractor *attractor)
{
    static const char *const nouns[LV_ATTRACTOR_KINDS] = {
        [LV_ATTRACTOR_EQUILIBRIUM] = "a stable equilibrium",
        [LV_ATTRACTOR_NEUTRAL_LINE] = "a continuum of steady states",
        [LV_ATTRACTOR_FORCED_CYCLE] = "a periodic response",
        [LV_ATTRACTOR_LIMIT_CYCLE] = "a limit cycle",
        [LV_ATTRACTOR_NEUTRAL_CYCLE] = "a family of neutral cycles",
        [LV_ATTRACTOR_QUASI_PERIODIC] = "a quasi-periodic oscillation",
        [LV_ATTRACTOR_HETEROCLINIC] = "a heteroclinic cycle",
        [LV_ATTRACTOR_CHAOS] = "a chaotic oscillation",
        [LV_ATTRACTOR_UNBOUNDED] = "unbounded growth",
    };
    const lv_attractor_kind kind = attractor->kind;
    const bool *who = attractor->diverges != NULL ? attractor->diverges : attractor->present;
    if (kind != LV_ATTRACTOR_UNBOUNDED && lv_is_extinction(model, who)) {
        lv_text_add(text, "the extinction of every species");
        return;
    }
    /* Without a return time it may attract from one side only, as at a fold. */
    const bool is_doubtful = kind == LV_ATTRACTOR_EQUILIBRIUM && isnan(attractor->return_time);
    lv_text_add(text, "%s", is_doubtful ? "an equilibrium" : nouns[kind]);
    if (kind == LV_ATTRACTOR_EQUILIBRIUM && count_chosen(model, who) <= MAX_WORDED) {
        word_values(text, model, attractor);
    } else if (lv_count_species(model, who) > 0) {
        lv_text_add(text, " of ");
        lv_word_species(text, model, who);
    }
    if (kind == LV_ATTRACTOR_FORCED_CYCLE || kind == LV_ATTRACTOR_LIMIT_CYCLE) {
        lv_text_add(text, ", with period %s", lv_number_text(attractor->period, DIGITS).text);
    } else if (kind == LV_ATTRACTOR_CHAOS) {
        lv_text_add(text, ", with largest Lyapunov exponent %s +/- %s",
                    lv_number_text(attractor->lyapunov[0], 3).text,
                    lv_number_text(attractor->lyapunov_error[0], 1).text);
    } else if (kind == LV_ATTRACTOR_HETEROCLINIC) {
        word_saddle_order(text, model, attractor);
    }
    if (attractor->slides) {
        lv_text_add(text, ", %s a threshold",
                    kind == LV_ATTRACTOR_EQUILIBRIUM ? "held by switching on" : "sliding along");
    }
    if (attractor->is_triggered) {
        lv_text_add(text, ", on which a trigger keeps firing");
    }
}

bool lv_is_told_in_words(const lv_model *model, const lv_attractor *attractor)
{
    return attractor->kind == LV_ATTRACTOR_EQUILIBRIUM && model->n <= MAX_WORDED;
}

static void word_multipliers(lv_text *text, const lv_attractor *cycle, int digits)
{
    for (size_t k = 0; k < cycle->floquet_count && k < MAX_VALUES; k++) {
        const lv_complex mu = cycle->floquet[k];
        if (mu.im >= 0) {
            lv_text_add(text, "%s%s", k == 0 ? "Floquet multipliers " : ", ",
                        lv_number_text(mu.re, digits).text);
        }
        if (mu.im > 0) {
            lv_text_add(text, " ± %si", lv_number_text(mu.im, digits).text);
        }
    }
    lv_text_add(text, "%s. ", cycle->floquet_count > MAX_VALUES ? " and smaller" : "");
}

static void word_exponents(lv_text *text, const lv_attractor *attractor)
{
    for (size_t k = 0; k < attractor->lyapunov_count && k < MAX_VALUES; k++) {
        lv_text_add(text, "%s%s ± %s", k == 0 ? "Lyapunov exponents " : ", ",
                    lv_number_text(attractor->lyapunov[k], 3).text,
                    lv_number_text(attractor->lyapunov_error[k], 1).text);
    }
    lv_text_add(text, "%s. ", attractor->lyapunov_count > MAX_VALUES ? " and smaller" : "");
}

static void word_invaders(lv_text *text, const lv_model *model, const lv_attractor *attractor,
                          int digits)
{
    for (size_t i = 0; i < model->n && attractor->invasion != NULL; i++) {
        if (!isnan(attractor->invasion[i])) {
            lv_text_add(text, "When rare, %s has growth rate %s. ", model->species[i],
                        lv_number_text(attractor->invasion[i], digits).text);
        }
    }
}

void lv_word_measures(lv_text *text, const lv_model *model, const lv_attractor *attractor,
                      int digits)
{
    if (lv_is_told_in_words(model, attractor)) {
        word_invaders(text, model, attractor, digits);
    }
    if (attractor->kind == LV_ATTRACTOR_NEUTRAL_CYCLE && !isnan(attractor->period)) {
        lv_text_add(text, "The orbit through the initial state has period %s. ",
                    lv_number_text(attractor->period, digits).text);
    }
    if (!isnan(attractor->small_period)) {
        lv_text_add(text, "Small orbits have period %s. ",
                    lv_number_text(attractor->small_period, digits).text);
    }
    if (attractor->floquet_count > 0 && !lv_attractor_is_family(attractor)) {
        word_multipliers(text, attractor, digits);
    }
    if (attractor->lyapunov_count > 0) {
        word_exponents(text, attractor);
    }
    if (isfinite(attractor->return_time) && attractor->return_time > 0) {
        lv_text_add(text, "Return time %s.", lv_number_text(attractor->return_time, digits).text);
    }
}

void lv_word_share(lv_text *text, double share, size_t starts)
{
    if (starts > 0) {
        lv_text_add(text, ", from %.0f of %zu starts", share * (double)starts, starts);
    }
}
