#include "output/sentences/bifurcation.h"

#include "base/names.h"
#include "base/number.h"
#include "base/text.h"

#include <math.h>

enum {
    DIGITS = 6,
    SHORT_LIST = 3, /* of the species present; a longer one may give way to those absent */
    MOST_NAMES = 6  /* in a list; more are counted */
};

typedef struct {
    const lv_diagram *diagram;
    lv_text text;
} sentence;

static void say(sentence *self, const char *words)
{
    lv_text_add(&self->text, "%s", words);
}

static size_t count_of(const lv_diagram *diagram, const bool *set, bool wanted)
{
    size_t count = 0;
    for (size_t i = 0; i < diagram->model->n; i++) {
        count += set[i] == wanted;
    }
    return count;
}

/* Names the states whose membership of a set is `wanted`, and says whether they are several. */
static bool say_names(sentence *self, const bool *set, bool wanted)
{
    const size_t count = count_of(self->diagram, set, wanted);
    if (count > MOST_NAMES) {
        lv_text_add(&self->text, "%zu species", count);
        return true;
    }
    for (size_t i = 0, said = 0; i < self->diagram->model->n; i++) {
        if (set[i] == wanted) {
            lv_text_add(&self->text, "%s%s", lv_list_separator(said++, count),
                        self->diagram->model->species[i]);
        }
    }
    return count > 1;
}

const char *lv_word_controls(const lv_diagram *diagram, const double *values, int digits,
                             lv_pool *pool)
{
    lv_text text = {.pool = pool};
    for (size_t k = 0; k < diagram->control_count; k++) {
        lv_text_add(&text, "%s%s = %s", k == 0 ? "" : ", ", diagram->controls[k].name,
                    lv_number_text(values[k], digits).text);
    }
    return lv_text_string(&text);
}

static void say_values(sentence *self, const double *values)
{
    say(self, lv_word_controls(self->diagram, values, DIGITS, self->text.pool));
}

static void say_community(sentence *self, const bool *present)
{
    const size_t count = count_of(self->diagram, present, true);
    if (count == 0) {
        say(self, "with no species");
    } else if (count <= SHORT_LIST || count == self->diagram->model->n ||
               2 * count <= self->diagram->model->n) {
        say(self, "with ");
        say_names(self, present, true);
        say(self, count < self->diagram->model->n ? " alone" : "");
    } else {
        say(self, "without ");
        say_names(self, present, false);
    }
}

static bool is_rising(const lv_diagram *diagram)
{
    return diagram->controls[0].to > diagram->controls[0].from;
}

/* Whether the side of a point is the one that lies ahead. */
static bool is_ahead(const lv_diagram *diagram, const lv_bifurcation *point)
{
    return (point->side > 0) == is_rising(diagram);
}

/* "<event> at K = 4.66667, as K rises". */
static void say_event(sentence *self, const char *event, const lv_bifurcation *point)
{
    lv_text_add(&self->text, "%s at ", event);
    say_values(self, point->values);
    if (self->diagram->control_count == 1) {
        lv_text_add(&self->text, ", as %s %s", self->diagram->controls[0].name,
                    is_rising(self->diagram) ? "rises" : "falls");
    }
}

static void word_invasion(sentence *self, const lv_bifurcation *point)
{
    const bool several = say_names(self, point->invaders, true);
    const bool is_smooth = point->observable && point->criticality == LV_SUPERCRITICAL &&
                           point->type == LV_POINT_TRANSCRITICAL;
    const bool invades = is_ahead(self->diagram, point);
    if (invades) {
        say(self, !point->observable ? " can invade" : several ? " invade" : " invades");
    } else {
        say(self, !is_smooth ? " can no longer invade" : several ? " are lost" : " is lost");
    }
    say_event(self, point->type == LV_POINT_CYCLE_INVASION ? " the cycle" : "", point);
    if (point->criticality == LV_DEGENERATE) {
        say(self, "; at exactly this value there is a line of equilibria");
    } else if (point->observable && point->criticality == LV_SUBCRITICAL) {
        say(self, invades ? "; the community jumps to another state"
                          : "; beyond this, the outcome depends on the starting numbers");
    }
}

static void word_crossing(sentence *self, const lv_bifurcation *point)
{
    const bool appear = is_ahead(self->diagram, point) == (point->criticality == LV_SUPERCRITICAL);
    if (point->criticality == LV_DEGENERATE) {
        say_event(self, "the branch crosses a line of equilibria", point);
    } else if (point->type == LV_POINT_TRANSCRITICAL) {
        say_event(self, "two equilibria pass through each other and exchange stability", point);
    } else {
        say_event(self,
                  appear ? "two alternative equilibria split off"
                         : "two alternative equilibria merge into a third",
                  point);
    }
}

static void word_fold(sentence *self, const lv_bifurcation *point)
{
    const char *name = self->diagram->controls[0].name;
    say(self, point->is_harvest   ? "largest sustainable harvest "
              : point->observable ? "tipping point at "
                                  : "two equilibria meet at ");
    say_values(self, point->values);
    say(self, point->type == LV_POINT_BOUNDARY_FOLD ? ", on a threshold" : "");
    lv_text_add(&self->text, ": if %s %s, %s", name,
                point->side < 0 ? "rises above this" : "falls below this",
                !point->observable  ? "the equilibrium no longer exists"
                : point->is_harvest ? "the stock collapses"
                                    : "the stable equilibrium vanishes and the community jumps");
}

static void word_hopf(sentence *self, const lv_bifurcation *point)
{
    static const char *const events[LV_CRITICALITIES][2] = {
        [LV_SUPERCRITICAL] = {"cycles shrink and die out", "cycles begin"},
        [LV_SUBCRITICAL] = {"the equilibrium becomes stable against small disturbances",
                            "the equilibrium gives way abruptly to growing oscillations"},
        [LV_DEGENERATE] = {"oscillations change from growing to damped",
                           "oscillations change from damped to growing"}};
    say_event(self,
              events[point->observable ? point->criticality : LV_DEGENERATE]
                    [is_ahead(self->diagram, point)],
              point);
    lv_text_add(&self->text, " (%s Hopf point", lv_criticality_names[point->criticality]);
    if (!isnan(point->period)) {
        lv_text_add(&self->text, ", period %s", lv_number_text(point->period, DIGITS).text);
    }
    say(self, ")");
}

static void word_boundary(sentence *self, const lv_bifurcation *point)
{
    const int ahead = is_rising(self->diagram) ? 1 : -1;
    if (point->criticality == LV_DEGENERATE) {
        say_event(self, "an equilibrium meets a threshold", point);
        return;
    }
    say_event(self,
              point->sliding_side == 0       ? "the equilibrium crosses a threshold"
              : point->sliding_side == ahead ? "the equilibrium reaches a threshold and stays on it"
                                             : "the equilibrium leaves a threshold",
              point);
    if (point->stable_side != 0) {
        say(self, point->stable_side == ahead ? "; it becomes stable" : "; it stops being stable");
    }
}

/* The points that need no more than a phrase, for when their side is behind and when ahead. */
static const char *const EVENTS[LV_POINT_TYPES][2] = {
    [LV_POINT_JUMP] = {"the equations change abruptly"},
    [LV_POINT_CYCLE_FOLD] = {"a pair of cycles meets and vanishes at full size",
                             "a pair of cycles appears at full size"},
    [LV_POINT_CYCLE_BRANCHING] = {"another family of cycles crosses this one"},
    [LV_POINT_PERIOD_DOUBLING] = {"high and low peaks stop alternating (period doubling)",
                                  "high and low peaks start to alternate (period doubling)"},
    [LV_POINT_TORUS] = {"a second rhythm dies out of the cycle",
                        "a second rhythm starts to modulate the cycle"},
    [LV_POINT_CYCLE_BOUNDARY] = {"the cycle meets a threshold and changes stability"},
    [LV_POINT_INFINITE_PERIOD] = {"cycles end", "cycles begin"},
    [LV_POINT_CUSP] = {"two tipping points merge, and the alternative states between them end,"},
    [LV_POINT_BOGDANOV_TAKENS] = {"the curve of Hopf points ends on a curve of folds"},
    [LV_POINT_BAUTIN] = {"the onset of cycles changes between gradual and abrupt"}};

const char *lv_word_bifurcation(const lv_diagram *diagram, const lv_bifurcation *point,
                                lv_pool *pool)
{
    sentence words = {diagram, {.pool = pool}};
    const char *const *events = EVENTS[point->type];
    if (events[0] != NULL) {
        say_event(&words, events[events[1] != NULL && is_ahead(diagram, point)], point);
        say(&words, point->type == LV_POINT_INFINITE_PERIOD
                        ? ", where their period grows without bound"
                        : "");
    } else if (point->invaders != NULL) {
        word_invasion(&words, point);
    } else if (point->type == LV_POINT_HOPF) {
        word_hopf(&words, point);
    } else if (point->type == LV_POINT_FOLD || point->type == LV_POINT_BOUNDARY_FOLD) {
        word_fold(&words, point);
    } else if (point->type == LV_POINT_BOUNDARY) {
        word_boundary(&words, point);
    } else {
        word_crossing(&words, point);
    }
    if (!point->observable) {
        say(&words, "; this is on an unstable branch, ");
        say_community(&words, point->present);
    }
    return lv_text_string(&words.text);
}

const char *lv_word_branch(const lv_diagram *diagram, const lv_branch *branch, lv_pool *pool)
{
    static const char *const loci[] = {[LV_POINT_FOLD] = "folds",
                                       [LV_POINT_TRANSCRITICAL] = "transcritical points",
                                       [LV_POINT_PITCHFORK] = "pitchforks",
                                       [LV_POINT_HOPF] = "Hopf points"};
    sentence words = {diagram, {.pool = pool}};
    if (branch->invaders != NULL) {
        say(&words, "invasion by ");
        say_names(&words, branch->invaders, true);
        say(&words, " of the equilibrium ");
    } else {
        lv_text_add(&words.text, "%s ",
                    branch->kind == LV_BRANCH_LOCUS   ? loci[branch->type]
                    : branch->kind == LV_BRANCH_CYCLE ? "cycles"
                                                      : "equilibria");
    }
    say_community(&words, branch->present);
    if (branch->slide_count > 1) {
        lv_text_add(&words.text, ", sliding on %zu thresholds", branch->slide_count);
    }
    say(&words, branch->slide_count == 1 ? ", sliding on a threshold" : "");
    return lv_text_string(&words.text);
}

const char *lv_word_branch_end(const lv_diagram *diagram, const lv_branch *branch, size_t end,
                               lv_pool *pool)
{
    static const char *const reasons[LV_END_REASONS][2] = {
        [LV_END_RANGE] = {"leaves the range", ""},
        [LV_END_BRANCH] = {"meets another branch", ""},
        [LV_END_ZERO] = {"ends", ", where a population reaches zero"},
        [LV_END_UNBOUNDED] = {"grows without bound", ""},
        [LV_END_CLOSED] = {"closes on itself", ""},
        [LV_END_INFINITE_PERIOD] = {"ends", ", where the period grows without bound"},
        [LV_END_THRESHOLD] = {"ends", ", where the equations switch"},
        [LV_END_REGION] = {"ends", ", where it leaves the domain"},
        [LV_END_STALLED] = {"cannot be continued",
                            ": Newton's method fails however short the step, so the branch is "
                            "singular or too sensitive there"},
        [LV_END_UNDEFINED] = {"cannot be continued",
                              ": the equations or their derivatives cannot be evaluated beyond"},
        [LV_END_LIMIT] = {"is left unfinished", ": the limit on work or on period is reached"}};
    const char *const *reason = reasons[branch->ends[end]];
    sentence words = {diagram, {.pool = pool}};
    lv_text_add(&words.text, "%s at ", reason[0]);
    say_values(&words, lv_branch_end_values(branch, end));
    say(&words, reason[1]);
    return lv_text_string(&words.text);
}

static const char *word_warning(const lv_diagram *diagram, const lv_diagram_warning *warning,
                                lv_pool *pool)
{
    static const char *const texts[] = {
        [LV_DIAGRAM_IGNORES_EVENTS] = "the model's events play no part in the diagram",
        [LV_DIAGRAM_HOLDS_TOTALS] = "the model conserves a total of its states, and the diagram is "
                                    "for the value that it has in the initial state",
        [LV_DIAGRAM_NO_EQUILIBRIUM] =
            "no equilibrium without a negative population was found in the range",
        [LV_DIAGRAM_ONLY_STABLE] = "with so many species, only the branches that are stable "
                                   "somewhere, and those that meet them there, are followed",
        [LV_DIAGRAM_TOO_MANY_BRANCHES] =
            "there are too many branches to follow them all, so some are missing; narrow the range",
        [LV_DIAGRAM_TOO_MANY_LOCI] =
            "there are too many curves to follow them all, so some are missing; narrow the ranges",
        [LV_DIAGRAM_MULTIPLE_HOPF] = "cycles are not followed from a Hopf point at which several "
                                     "pairs of eigenvalues cross, or the equations have a kink",
        [LV_DIAGRAM_NO_BOUNDARY_CYCLES] =
            "cycles are not followed from where an equilibrium meets a threshold or slides on one, "
            "so any that are born there may be missing",
        [LV_DIAGRAM_UNDEFINED_SLIDE] = ": they rest on a threshold along which the motion is not "
                                       "defined, as when orbits spiral about them",
        [LV_DIAGRAM_NO_BOUNDARY_LOCI] =
            "the curves on which an equilibrium reaches a threshold, or the equations jump, are "
            "not traced, though stable states can vanish there; vary one parameter to find them",
        [LV_DIAGRAM_ON_THRESHOLD] =
            " lie exactly on a threshold, so their bifurcations are not located",
        [LV_DIAGRAM_SINGULAR_SEED] = ": the equations are singular or have no derivative there",
        [LV_DIAGRAM_CONTINUUM] = ": they form a continuum, not a branch",
        [LV_DIAGRAM_FREE_CONTINUUM] = ": they form a continuum, not a branch; if a total is "
                                      "conserved, give an initial state to fix its value",
        [LV_DIAGRAM_DEGENERATE_POINT] =
            " cannot be continued in two parameters, since it is degenerate"};
    const char *name = diagram->controls[0].name;
    const lv_numeral value = lv_number_text(warning->value, DIGITS);
    sentence words = {diagram, {.pool = pool}};
    if (warning->kind == LV_DIAGRAM_SEARCH_REFUSED) {
        lv_text_add(&words.text, "no equilibria can be looked for at %s = %s: ", name, value.text);
    } else if (warning->point != NULL) {
        lv_text_add(&words.text, "the %s point at ", lv_point_type_names[warning->point->type]);
        say_values(&words, warning->point->values);
    } else if (warning->state != NULL) {
        bool present[LV_MAX_DIAGRAM_SPECIES] = {0};
        for (size_t i = 0; i < diagram->model->n; i++) {
            present[i] = warning->state[i] != 0;
        }
        say(&words, "the equilibria ");
        say_community(&words, present);
        if (warning->kind != LV_DIAGRAM_ON_THRESHOLD) {
            lv_text_add(&words.text, " cannot be continued from %s = %s", name, value.text);
        }
    }
    say(&words, warning->cause != NULL ? warning->cause : texts[warning->kind]);
    return lv_text_string(&words.text);
}

static void add_once(lv_remarks *list, lv_pool *pool, const char *warning)
{
    if (lv_names_find(list->items, list->count, warning) == LV_NONE) {
        lv_remarks_add(list, pool, warning);
    }
}

lv_remarks lv_word_diagram_warnings(const lv_diagram *diagram, lv_pool *pool)
{
    lv_remarks list = {0};
    for (size_t k = 0; k < diagram->warning_count; k++) {
        add_once(&list, pool, word_warning(diagram, &diagram->warnings[k], pool));
    }
    for (size_t k = 0; k < 2 * diagram->branch_count; k++) {
        const lv_branch *branch = &diagram->branches[k / 2];
        if (branch->ends[k % 2] >= LV_END_STALLED) {
            lv_text text = {.pool = pool};
            lv_text_add(&text, "branch %zu (%s) %s", k / 2 + 1,
                        lv_word_branch(diagram, branch, pool),
                        lv_word_branch_end(diagram, branch, k % 2, pool));
            add_once(&list, pool, lv_text_string(&text));
        }
    }
    return list;
}
