#include "output/sentences/ensemble.h"

#include "base/number.h"
#include "base/text.h"

#include <inttypes.h>

enum {
    OUTCOMES_IN_TEXT = 10,
    NAMES_IN_TEXT = 8
};

static void word_survivors(const lv_model *model, const bool *survivors, lv_text *text)
{
    size_t left = 0;
    size_t populations = 0;
    for (size_t i = 0; i < model->n; i++) {
        left += survivors[i];
        populations += !model->is_signed[i];
    }
    if (left == 0) {
        lv_text_add(text, "no species survives\n");
        return;
    }
    const size_t named = left > NAMES_IN_TEXT ? NAMES_IN_TEXT - 1 : left;
    for (size_t i = 0, k = 0; k < named; i++) {
        if (survivors[i]) {
            lv_text_add(text, "%s%s", lv_list_separator(k++, left), model->species[i]);
        }
    }
    if (named < left) {
        lv_text_add(text, " and %zu others", left - named);
    }
    lv_text_add(text, " %s\n", left > 1 ? "coexist" : populations > 1 ? "wins" : "survives");
}

static void word_chance(const lv_ensemble *ensemble, uint64_t count, lv_text *text)
{
    const lv_confidence p = lv_ensemble_chance(ensemble, count);
    lv_text_add(text, "  %6.2f%%  (%6.2f to %6.2f)  ", 100 * p.value, 100 * p.lower, 100 * p.upper);
}

static void word_time(lv_confidence time, lv_text *text)
{
    lv_text_add(text, "%s", lv_number_text(time.value, 4).text);
    if (!isnan(time.lower)) {
        lv_text_add(text, " (%s to %s)", lv_number_text(time.lower, 4).text,
                    lv_number_text(time.upper, 4).text);
    }
}

static void word_first_extinction(const lv_ensemble *ensemble, lv_text *text)
{
    if (ensemble->with_extinction == 0) {
        lv_text_add(text, "No replicate had an extinction.\n");
        return;
    }
    lv_text_add(text, "Mean time of the first extinction: ");
    word_time(lv_ensemble_first_extinction(ensemble), text);
    if (ensemble->with_extinction < ensemble->replicates) {
        lv_text_add(text, ", in the %" PRIu64 " that had one%s", ensemble->with_extinction,
                    ensemble->stopped > 0 ? ""
                                          : ".\nThe others had none yet, so the mean over all is "
                                            "later; raise time.end to find it");
    }
    lv_text_add(text, ".\n");
}

static void word_stops(const lv_ensemble *ensemble, lv_text *text)
{
    if (ensemble->stopped == 0) {
        lv_text_add(text, "No replicate was stopped by an event.\n");
        return;
    }
    const lv_confidence p = lv_ensemble_chance(ensemble, ensemble->stopped);
    lv_text_add(text, "An event stopped %.2f%% (%.2f to %.2f), at a mean time of ", 100 * p.value,
                100 * p.lower, 100 * p.upper);
    word_time(lv_ensemble_stopping_time(ensemble), text);
    lv_text_add(text, ".\nThose count as they were when they stopped.\n");
}

const char *lv_word_ensemble(const lv_ensemble *ensemble, double end, lv_pool *pool)
{
    lv_text *text = &(lv_text){.pool = pool};
    lv_text_add(text, "At t = %s, of %" PRIu64 " replicate%s (with 95%% intervals):\n",
                lv_number_text(end, 0).text, ensemble->replicates,
                ensemble->replicates == 1 ? "" : "s");
    uint64_t rest = ensemble->replicates;
    for (size_t k = 0; k < ensemble->outcome_count && k < OUTCOMES_IN_TEXT; k++) {
        word_chance(ensemble, ensemble->outcomes[k].count, text);
        word_survivors(ensemble->model, ensemble->outcomes[k].survivors, text);
        rest -= ensemble->outcomes[k].count;
    }
    if (rest > 0) {
        word_chance(ensemble, rest, text);
        lv_text_add(text, "some other set of species survives\n");
    }
    word_first_extinction(ensemble, text);
    if (lv_events_may_stop(ensemble->model->events, ensemble->model->event_count)) {
        word_stops(ensemble, text);
    }
    return lv_text_string(text);
}
