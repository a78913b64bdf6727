#include "output/sentences/verdict.h"

#include "base/number.h"
#include "output/sentences/attractors.h"
#include "output/sentences/lesson.h"
#include "output/sentences/totals.h"

#include <string.h>

enum {
    MAX_DESCRIBED = 3, /* attractors */

    MAX_FACTORS = 8,  /* of a product that is written out */
    MAX_COUNTERS = 6, /* that are named */
    DIGITS = 6,
};

static const char ON_THRESHOLD[] =
    "at rest exactly on a threshold, whose two sides may differ in stability";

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

static void word_forcing(lv_text *text, const lv_premises *premises)
{
    const lv_forcing_period *forcing = &premises->forcing;
    if (premises->was_disturbed) {
        lv_text_add(text, "The system is judged as it stands from t = %s on. ",
                    lv_number_text(forcing->start - forcing->fading, DIGITS).text);
    }
    if (forcing->kind == LV_FORCING_PERIODIC) {
        lv_text_add(text, "The conditions repeat with period %s. ",
                    lv_number_text(forcing->period, DIGITS).text);
        const double turns = premises->stated_period / forcing->period;
        const double typing_error = 1e-4; /* relative, as in 6.283 for 2 pi */
        if (fabs(turns - round(turns)) > typing_error * turns) {
            lv_text_add(text, "They do not repeat with time.period, which was ignored. ");
        }
    } else if (forcing->kind == LV_FORCING_QUASI_PERIODIC) {
        lv_text_add(text, "The forcing has no common period, so rates are long averages. ");
    }
}

static void word_totals(lv_text *text, const lv_model *model, const lv_premises *premises)
{
    const lv_totals *totals = &premises->totals;
    if (totals->count == 0) {
        return;
    }
    lv_text_add(text, "This is for the %s total%s%s",
                isnan(model->initial[0]) ? "domain's" : "initial state's conserved",
                totals->count > 1 ? "s" : "",
                premises->is_after_extinctions ? " after its extinctions" : "");
    lv_word_totals(text, model, totals, premises->anchor);
    lv_text_add(text, ". ");
}

static void word_counters(lv_text *text, const lv_model *model, const lv_counters *counters)
{
    const size_t count = counters->count;
    if (count > MAX_COUNTERS) {
        lv_text_add(text, "%zu states or parameters", count);
    }
    for (size_t k = 0; k < count && count <= MAX_COUNTERS; k++) {
        const size_t index = counters->indices[k];
        lv_text_add(text, "%s%s", lv_list_separator(k, count),
                    k < counters->state_count ? model->species[index]
                                              : lv_model_slot_name(model, index).text);
    }
    if (count > 0) {
        lv_text_add(text, " %s. ",
                    count == 1 ? "only keeps a tally that affects nothing else, and is left out"
                               : "only keep tallies that affect nothing else, and are left out");
    }
}

static void word_doubt(lv_text *text, const lv_model *model, const lv_verdict *verdict)
{
    if (verdict->search.followed == 0) {
        lv_text_add(text, "No trial orbit could be started");
    } else {
        lv_text_add(text, "The fate of %zu of %zu trial orbits was not recognised",
                    verdict->search.open, verdict->search.followed);
    }
    lv_text_add(text, " (%s)",
                verdict->search.is_on_threshold ? ON_THRESHOLD
                : verdict->search.trouble != NULL
                    ? verdict->search.trouble
                    : "still changing when the work limit was reached");
    if (verdict->attractor_count > 0) {
        lv_text_add(text, ", so there may be an attractor besides %s",
                    verdict->attractor_count > 1 ? "those listed" : "");
    }
    if (verdict->attractor_count == 1) {
        lv_word_attractor(text, model, verdict->attractors);
    }
}

static void word_product(lv_text *text, const lv_model *model, const lv_verdict *verdict)
{
    size_t factors = 0;
    for (size_t i = 0; i < model->n; i++) {
        factors += verdict->powers[i] > 0;
    }
    lv_text_add(text, "%s",
                factors > MAX_FACTORS ? "A product of powers of the populations" : "The product");
    for (size_t i = 0; i < model->n && factors <= MAX_FACTORS; i++) {
        const lv_numeral power = lv_number_text(verdict->powers[i], DIGITS);
        const bool is_one = strcmp(power.text, "1") == 0;
        if (verdict->powers[i] > 0) {
            lv_text_add(text, " %s%s%s", model->species[i], is_one ? "" : "^",
                        is_one ? "" : power.text);
        }
    }
    lv_text_add(text, " grows at a rate of at least %s",
                lv_number_text(verdict->product_rate, DIGITS).text);
}

static void word_ceiling(lv_text *text, const lv_model *model, lv_ceiling ceiling)
{
    const char *name = ceiling.state != LV_NONE ? model->species[ceiling.state] : "a total";
    const lv_numeral level = lv_number_text(ceiling.level, DIGITS);
    lv_text_add(text,
                " The initial state can never pass %s %s %s, and so cannot reach what lies beyond.",
                name, ceiling.state != LV_NONE ? "=" : "of", level.text);
    if (ceiling.state != LV_NONE) {
        lv_text_add(text, " If no %s above that makes sense, add \"domain\": [\"%s <= %s\"].", name,
                    name, level.text);
    } else {
        lv_text_add(text, " If no larger total makes sense, say so under \"domain\".");
    }
}

static void word_remarks(lv_text *text, const lv_model *model, const lv_verdict *verdict)
{
    if (verdict->search.strays > 0) {
        lv_text_add(text, " The equations carry %zu of the trial orbits out of the domain.",
                    verdict->search.strays);
    }
    if (verdict->transient_count > 0) {
        lv_text_add(text, " On the way an orbit may wander chaotically, for a time of about %s.",
                    lv_number_text(verdict->transients->lifetime, 1).text);
    }
    if (verdict->ceiling.level > 0) {
        word_ceiling(text, model, verdict->ceiling);
    }
    if (verdict->permanence == LV_PERMANENCE_PROVED && !lv_theorem_is_global(verdict->theorem)) {
        lv_text_add(text,
                    " No species can be lost, as each that becomes rare recovers (permanence).");
    }
}

static void word_evidence(lv_text *text, const lv_model *model, const lv_verdict *verdict)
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
        [LV_THEOREM_UNBOUNDED] = ", so every start with all the species ends in ",
    };
    word_forcing(text, &verdict->premises);
    word_totals(text, model, &verdict->premises);
    if (verdict->search.open > 0 ||
        (verdict->theorem == LV_THEOREM_NONE && verdict->search.followed == 0)) {
        word_doubt(text, model, verdict);
    } else if (verdict->attractor_count == 0) {
        lv_text_add(text, "%s",
                    verdict->search.strays > 0
                        ? "No trial orbit settles within the domain"
                        : "Every trial orbit rests at an equilibrium that does not attract");
    } else {
        if (verdict->theorem == LV_THEOREM_UNBOUNDED) {
            word_product(text, model, verdict);
        }
        if (verdict->theorem != LV_THEOREM_NONE) {
            lv_text_add(text, "%s", theorems[verdict->theorem]);
        } else {
            lv_text_add(text, "Orbits from %zu starts were followed, and each %sends in ",
                        verdict->search.starts,
                        verdict->search.strays > 0 ? "that stays in the domain " : "");
        }
        word_attractors(text, model, verdict);
        if (verdict->outcome == LV_OUTCOME_UNDETERMINED) {
            lv_text_add(text, "; that cannot be told from a neutral family of oscillations");
        }
    }
    lv_text_add(text, ".");
    word_remarks(text, model, verdict);
    if (verdict->search.latched.present != NULL) {
        lv_text_add(text, " A trigger fires only as its condition turns true, so a start that "
                          "still meets it after firing can instead end in ");
        lv_word_attractor(text, model, &verdict->search.latched);
        lv_text_add(text, ".");
    }
}

const char *lv_word_obstacle(const lv_premises *premises, const lv_model *model, lv_pool *pool)
{
    const size_t culprit = premises->culprit;
    switch (premises->obstacle) {
    case LV_OBSTACLE_NONE:
        break;
    case LV_OBSTACLE_DRIFT:
        return "The equations keep changing with time, and neither settle nor repeat, so the "
               "system has no long run to classify.";
    case LV_OBSTACLE_IRREGULAR_EVENTS:
        return "Events keep setting parameters, and not to a fixed periodic schedule, so the "
               "system has no one long run to classify.";
    case LV_OBSTACLE_CHANGING_SLOT:
        return lv_pool_format(pool,
                              "Events keep changing %s, which never repeats, so the system has no "
                              "long run to classify.",
                              lv_model_slot_name(model, culprit).text);
    case LV_OBSTACLE_NEEDS_START:
        return "An event sets a parameter from the populations, so the verdict needs an initial "
               "state that can be followed past it.";
    case LV_OBSTACLE_STOP:
        return lv_pool_format(pool,
                              "Event %zu can stop the run, and a run that stops has no long run. "
                              "Remove its \"stop\" to judge the rest of the model.",
                              culprit + 1);
    case LV_OBSTACLE_MEMORY:
        return lv_pool_format(pool,
                              "Event %zu sets a parameter each time it is triggered, so the system "
                              "has a memory besides its states, and lvsim cannot tell its long "
                              "run. lvsim run follows it from one start.",
                              culprit + 1);
    case LV_OBSTACLE_UNFIRED:
        return lv_pool_format(
            pool,
            "The long run depends on whether event %zu is triggered, and no run from an initial "
            "state was seen to get past it, so lvsim cannot tell.",
            culprit + 1);
    case LV_OBSTACLE_PRESENCE:
        return lv_pool_format(pool,
                              "Other states change abruptly as soon as %s is above zero, so a rare "
                              "%s is not like an absent one, and lvsim cannot tell the long run. "
                              "Give the condition a threshold above zero.",
                              model->species[culprit], model->species[culprit]);
    }
    return NULL;
}

static void word_snapshot(lv_text *text, const lv_model *model, const lv_snapshot *snapshot)
{
    lv_text_add(text, " Held as at t = %s, it would %s", lv_number_text(snapshot->t, DIGITS).text,
                snapshot->count == 0 ? "have no stable equilibrium" : "end in ");
    for (size_t k = 0; k < snapshot->count && k < MAX_DESCRIBED; k++) {
        lv_text_add(text, "%s", k == 0 ? "" : ", or in ");
        lv_word_attractor(text, model, &snapshot->stable[k]);
    }
    lv_text_add(text, "%s.", snapshot->count > MAX_DESCRIBED ? ", or elsewhere" : "");
}

static const char *word_reason(const lv_verdict *verdict, const lv_model *model, lv_pool *pool)
{
    lv_text text = {.pool = pool};
    if (verdict->failure != NULL) {
        return verdict->failure;
    }
    word_counters(&text, model, &verdict->premises.counters);
    if (verdict->premises.obstacle == LV_OBSTACLE_NONE) {
        word_evidence(&text, model, verdict);
    } else {
        lv_text_add(&text, "%s", lv_word_obstacle(&verdict->premises, model, pool));
    }
    for (size_t k = 0; k < verdict->snapshot_count; k++) {
        word_snapshot(&text, model, &verdict->snapshots[k]);
    }
    return lv_text_string(&text);
}

static const char *word_fate(const lv_verdict *verdict, const lv_model *model, lv_pool *pool)
{
    lv_text text = {.pool = pool};
    switch (verdict->fate) {
    case LV_FATE_ORDINARY:
    case LV_FATE_SOLVED:
        return NULL;
    case LV_FATE_CENTRE:
        return "The initial state is at the centre of the cycles, and stays there.";
    case LV_FATE_KNIFE_EDGE:
        return "The initial state is on a knife edge, and stays on an equilibrium or orbit that "
               "does not attract the states around it.";
    case LV_FATE_BOUNDARY:
        lv_text_add(
            &text,
            "The orbit from the initial state lacks some species, or loses them, and ends in ");
        lv_word_attractor(&text, model, &verdict->destination);
        if (lv_attractor_is_invadable(&verdict->destination, NULL, model->n)) {
            lv_text_add(&text, ", which an absent species could invade");
        }
        break;
    case LV_FATE_UNRECOGNISED:
        lv_text_add(&text, "The fate of the initial state was not recognised");
        if (verdict->trouble != NULL) {
            lv_text_add(&text, " (%s)", verdict->trouble);
        } else if (verdict->survivors != NULL) {
            lv_text_add(&text, ". For as long as it was followed, it kept ");
            lv_word_species(&text, model, verdict->survivors);
            lv_text_add(&text, "%s", verdict->is_bounded_so_far ? ", and stayed bounded" : "");
        }
        break;
    case LV_FATE_OUTSIDE:
        lv_text_add(&text, "The orbit from the initial state leaves the domain, and ends in ");
        lv_word_attractor(&text, model, &verdict->destination);
        break;
    case LV_FATE_STOPPED:
        lv_text_add(&text, "The run from the initial state stops: %s", verdict->trouble);
        break;
    }
    lv_text_add(&text, ".");
    return lv_text_string(&text);
}

static const char *word_reached(const lv_verdict *verdict, const lv_model *model, lv_pool *pool)
{
    if (verdict->reached >= verdict->attractor_count) {
        return NULL;
    }
    if (verdict->attractor_count == 1) {
        return verdict->attractors->kind == LV_ATTRACTOR_NEUTRAL_CYCLE
                   ? NULL
                   : "The initial state ends there.";
    }
    lv_text text = {.pool = pool};
    lv_text_add(&text, "The initial state goes to attractor %zu, ", verdict->reached + 1);
    lv_word_attractor(&text, model, &verdict->attractors[verdict->reached]);
    lv_text_add(&text, ".");
    return lv_text_string(&text);
}

lv_verdict_words lv_word_verdict(const lv_verdict *verdict, const lv_model *model, lv_pool *pool)
{
    static void (*const lessons[])(lv_lesson *) = {
        [LV_FORM_LOGISTIC] = lv_lesson_on_logistic,
        [LV_FORM_COMPETITION] = lv_lesson_on_competitors,
        [LV_FORM_PREDATION] = lv_lesson_on_predation,
    };
    lv_verdict_words words = {.fate = word_fate(verdict, model, pool)};
    if (verdict->closed_form == NULL) {
        words.reason = word_reason(verdict, model, pool);
    } else {
        lv_lesson lesson = lv_lesson_make(verdict, model, pool);
        lessons[verdict->closed_form->kind](&lesson);
        lv_lesson_on_partial_start(&lesson);
        words.reason = lesson.reason;
        words.working = lv_text_string(&lesson.working);
        words.fate = verdict->fate == LV_FATE_SOLVED ? lesson.fate : words.fate;
    }
    words.ending = words.fate != NULL ? words.fate : word_reached(verdict, model, pool);
    return words;
}

static void word_continuum(lv_text *text, const lv_invaders *rates)
{
    for (size_t k = 0; k < rates->count; k++) {
        if (rates->rows[k].residents->kind == LV_ATTRACTOR_NEUTRAL_LINE) {
            lv_text_add(text, "Some residents can rest anywhere on a continuum of steady states. A "
                              "rate against them is for one point of it (\"mean\" in JSON), and "
                              "may differ elsewhere, even in sign. ");
            return;
        }
    }
}

const char *lv_word_invaders_note(const lv_invaders *rates, const lv_model *model, lv_pool *pool)
{
    lv_text note = {.pool = pool};
    if (rates->has_no_species) {
        lv_text_add(&note, "No state can be rare: each is signed or is supplied from outside. ");
    }
    if (rates->is_shortened) {
        lv_text_add(
            &note,
            "With so many species, only communities that no other species can invade are listed. ");
    }
    if (rates->omits_persistent) {
        lv_text_add(&note, "A species that persists is left out, unless it is asked for by name. ");
    }
    for (size_t k = 0; k < rates->homeless_count; k++) {
        lv_text_add(&note, "Without %s no community settles, so it has no long-run growth rate. ",
                    model->species[rates->homeless[k]]);
    }
    word_counters(&note, model, &rates->premises.counters);
    word_totals(&note, model, &rates->premises);
    word_continuum(&note, rates);
    if (rates->open > 0) {
        lv_text_add(&note, "The fate of some trial orbits was not recognised");
        if (rates->is_on_threshold) {
            lv_text_add(&note, " (%s)", ON_THRESHOLD);
        }
        lv_text_add(&note, ", so a resident community may be missing. ");
    }
    return note.length > 0 ? lv_pool_string(pool, note.characters, note.length - 1) : NULL;
}

const char *lv_word_invaders_remarks(const lv_invaders *rates, const lv_model *model, int digits,
                                     lv_pool *pool)
{
    const char *note = lv_word_invaders_note(rates, model, pool);
    if (isnan(rates->niche_overlap)) {
        return note;
    }
    lv_text text = {.pool = pool};
    lv_text_add(&text, "Niche overlap %s", lv_number_text(rates->niche_overlap, digits).text);
    if (!isnan(rates->fitness_ratio)) {
        lv_text_add(&text, "; fitness ratio of %s to %s %s", model->species[rates->pair[0]],
                    model->species[rates->pair[1]],
                    lv_number_text(rates->fitness_ratio, digits).text);
    }
    lv_text_add(&text, ". Each can invade the other if overlap < ratio < 1/overlap.%s%s",
                note != NULL ? " " : "", note != NULL ? note : "");
    return lv_text_string(&text);
}
