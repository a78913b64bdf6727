#include "output/sentences/equilibria.h"

#include "base/number.h"
#include "base/text.h"
#include "output/sentences/totals.h"

enum {
    DIGITS = 6,
    MOST_COORDINATES = 20
};

static void say_gap(lv_text *text, lv_search_gap gap)
{
    static const char *const reasons[LV_GAP_COUNT] = {
        [LV_GAP_TOO_LARGE] =
            "the model is too large for a proof, so it was searched from many starts",
        [LV_GAP_CONTINUUM] = "interval arithmetic cannot isolate a continuum of equilibria",
        [LV_GAP_THRESHOLDS] = "the thresholds cut the box into too many pieces to try each, or one "
                              "moves as another is crossed",
        [LV_GAP_UNSETTLED] = "interval arithmetic could not settle all of the box, as happens at a "
                             "multiple root, at a pole, or with many states"};
    if (reasons[gap] != NULL) {
        lv_text_add(text, "the list may be incomplete: %s", reasons[gap]);
    } else if (gap == LV_GAP_BEYOND_BOX) {
        lv_text_add(text, "the box holds no other equilibria, but some could lie outside it; "
                          "--box widens it");
    } else if (gap != LV_GAP_NONE) {
        lv_text_add(
            text,
            "with more than %d species, only the states that no species can invade are sought; %s",
            LV_MAX_EXHAUSTIVE,
            gap == LV_GAP_ONE_UNINVADABLE
                ? "the interaction matrix guarantees that there is exactly one"
                : "there may be more of them");
    }
}

static void say_state_space(lv_text *text, const lv_equilibria *list, const lv_model *model)
{
    if (list->totals.count > 0) {
        lv_text_add(text,
                    "%sthese equilibria, and their stability, are for the initial state's total%s",
                    text->length > 0 ? "; " : "", list->totals.count > 1 ? "s" : "");
        lv_word_totals(text, model, &list->totals, list->anchor);
    }
    if (list->beyond_pole > 0) {
        lv_text_add(text, "%s%zu beyond a pole of the equations %s left out",
                    text->length > 0 ? "; " : "", list->beyond_pole,
                    list->beyond_pole > 1 ? "are" : "is");
    }
    if (list->totals.count + list->beyond_pole > 0) {
        lv_text_add(text, "; `lvsim equilibria --whole-space` lists all");
    }
}

const char *lv_word_equilibria_note(const lv_equilibria *list, const lv_model *model, lv_pool *pool)
{
    lv_text text = {.pool = pool};
    say_gap(&text, list->gap);
    if (list->outside_count > 0) {
        const bool several = list->outside_count > 1;
        lv_text_add(&text, "%s%s outside the box, at (", text.length > 0 ? "; and " : "",
                    several ? "more equilibria lie" : "another equilibrium lies");
        for (size_t i = 0; i < list->n && i < MOST_COORDINATES; i++) {
            lv_text_add(&text, "%s%s", i > 0 ? ", " : "",
                        lv_number_text(list->outside[i], DIGITS).text);
        }
        lv_text_add(&text, "%s)%s; widen it with --box", list->n > MOST_COORDINATES ? ", ..." : "",
                    several ? " for one" : "");
    }
    say_state_space(&text, list, model);
    return text.length > 0 ? lv_text_string(&text) : NULL;
}

const char *lv_word_phase_note(const lv_phase *phase, const lv_system *system, lv_pool *pool)
{
    if (system->n != 2) {
        return NULL;
    }
    if (phase->model->is_forced) {
        return lv_pool_format(pool,
                              "the equations change with time: the field, nullclines and "
                              "equilibria are those at t = %s, and only the orbits are driven",
                              lv_number_text(system->time.start, 0).text);
    }
    if (phase->model->trigger_count > 0) {
        return "only the orbits from the initial state and --from undergo the events; the rest "
               "shows the equations alone";
    }
    if (phase->model->event_count > 0) {
        return "only the orbits from the initial state and --from undergo the events; the rest "
               "shows the equations before any event";
    }
    const char *note = lv_word_equilibria_note(&phase->equilibria, phase->model, pool);
    return !phase->lacks_thresholds
               ? note
               : lv_pool_format(pool, "the steps of a floor, ceil or mod are too many to draw%s%s",
                                note != NULL ? "; and " : "", note != NULL ? note : "");
}
