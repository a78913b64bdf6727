#include "output/sentences/equilibria.h"

#include "base/number.h"
#include "base/text.h"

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

const char *lv_word_equilibria_note(const lv_equilibria *list, lv_pool *pool)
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
    const char *note = lv_word_equilibria_note(&phase->equilibria, pool);
    return !phase->lacks_thresholds
               ? note
               : lv_pool_format(pool, "the steps of a floor, ceil or mod are too many to draw%s%s",
                                note != NULL ? "; and " : "", note != NULL ? note : "");
}
