#include "analysis/verdict/nonautonomous.h"

#include "analysis/verdict/wording.h"
#include "base/number.h"

enum {
    MAX_DESCRIBED = 3
};

static void word_stable(lv_text *text, const lv_equilibria *list, const lv_model *model,
                        bool *present)
{
    size_t count = 0;
    for (size_t k = 0; k < list->count; k++) {
        if (list->items[k].stability != LV_STABILITY_STABLE || count++ >= MAX_DESCRIBED) {
            continue;
        }
        lv_attractor point = lv_attractor_make(LV_ATTRACTOR_EQUILIBRIUM, present);
        point.state = list->items[k].state;
        point.return_time = 1 / fabs(list->items[k].eigenvalues[0].re);
        for (size_t i = 0; i < model->n; i++) {
            present[i] = point.state[i] > 0 || model->is_signed[i];
        }
        lv_text_add(text, "%s", count > 1 ? ", or in " : "it would end in ");
        lv_word_attractor(text, model, &point);
    }
    lv_text_add(text, "%s.",
                count == 0              ? "it would have no stable equilibrium"
                : count > MAX_DESCRIBED ? ", or elsewhere"
                                        : "");
}

/* Says nothing of a time that is not given, or at which a parameter has left its range. */
static bool describe_moment(lv_text *text, lv_system *system, double t, lv_error *err)
{
    lv_error out_of_range;
    if (isnan(t) || !lv_system_check_values(system, t, &out_of_range)) {
        return true;
    }
    const lv_equilibria_options options = {.keep = LV_KEEP_STABLE, .quick = true, .frozen = true};
    lv_equilibria list = {0};
    bool *present = LV_NEW(text->pool, bool, system->n);
    system->time.start = t;
    const bool ok =
        lv_pool_check(text->pool, err) && lv_equilibria_find(&list, system, &options, err);
    if (ok) {
        lv_text_add(text, " Held as at t = %s, ", lv_number_text(t, 6).text);
        word_stable(text, &list, system->model, present);
    }
    lv_equilibria_free(&list);
    return ok;
}

bool lv_nonautonomous_verdict(lv_verdict *verdict, lv_asymptotic_system *asymptotic, lv_error *err)
{
    const double start = asymptotic->forcing.start;
    const double end = asymptotic->system.time.end > start ? asymptotic->system.time.end : NAN;
    lv_text reason = {.pool = &verdict->pool};
    lv_text_add(&reason, "%s", asymptotic->obstacle);
    const bool ok = asymptotic->forcing.kind != LV_FORCING_DRIFTING ||
                    (describe_moment(&reason, &asymptotic->system, start, err) &&
                     describe_moment(&reason, &asymptotic->system, end, err));
    verdict->reason = lv_text_string(&reason);
    return ok;
}
