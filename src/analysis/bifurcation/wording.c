#include "analysis/bifurcation/wording.h"

#include "analysis/bifurcation/harvest.h"
#include "analysis/bifurcation/rows.h"
#include "base/number.h"
#include "base/text.h"

#include <math.h>

enum {
    DIGITS = 6,
    SHORT_LIST = 3, /* of the species present; a longer one may give way to those absent */
    MOST_NAMES = 6  /* in a list; more are counted */
};

typedef struct {
    lv_context *context;
    lv_text text;
} sentence;

static sentence begin(lv_context *context)
{
    return (sentence){.context = context, .text = {.pool = &context->diagram->pool}};
}

static void say(sentence *self, const char *words)
{
    lv_text_add(&self->text, "%s", words);
}

static size_t count_of(const lv_context *context, const bool *set, bool wanted)
{
    size_t count = 0;
    for (size_t i = 0; i < context->n; i++) {
        count += set[i] == wanted;
    }
    return count;
}

/* Names the states whose membership of a set is `wanted`, and says whether they are several. */
static bool say_names(sentence *self, const bool *set, bool wanted)
{
    const size_t count = count_of(self->context, set, wanted);
    if (count > MOST_NAMES) {
        lv_text_add(&self->text, "%zu species", count);
        return true;
    }
    for (size_t i = 0, said = 0; i < self->context->n; i++) {
        if (set[i] == wanted) {
            lv_text_add(&self->text, "%s%s", lv_list_separator(said++, count),
                        self->context->system.model->species[i]);
        }
    }
    return count > 1;
}

/* "K = 4.66667", or "K = 4.66667, gamma = 0.4". */
static void say_values(sentence *self, const double *values)
{
    for (size_t k = 0; k < self->context->span_count; k++) {
        lv_text_add(&self->text, "%s%s = %s", k == 0 ? "" : ", ", self->context->spans[k].name,
                    lv_number_text(values[k], DIGITS).text);
    }
}

static void say_community(sentence *self, const bool *present)
{
    const size_t count = count_of(self->context, present, true);
    if (count == 0) {
        say(self, "with no species");
    } else if (count <= SHORT_LIST || count == self->context->n || 2 * count <= self->context->n) {
        say(self, "with ");
        say_names(self, present, true);
        say(self, count < self->context->n ? " alone" : "");
    } else {
        say(self, "without ");
        say_names(self, present, false);
    }
}

static bool is_rising(const lv_context *context)
{
    return context->diagram->controls[0].to > context->diagram->controls[0].from;
}

/* Whether the side of a point is the one that lies ahead. */
static bool is_ahead(const lv_context *context, const lv_bifurcation *point)
{
    return (point->side > 0) == is_rising(context);
}

/* "<event> at K = 4.66667, as K rises". */
static void say_event(sentence *self, const char *event, const lv_bifurcation *point)
{
    lv_text_add(&self->text, "%s at ", event);
    say_values(self, point->values);
    if (self->context->span_count == 1) {
        lv_text_add(&self->text, ", as %s %s", self->context->spans[0].name,
                    is_rising(self->context) ? "rises" : "falls");
    }
}

static void word_invasion(sentence *self, const lv_bifurcation *point)
{
    const bool several = say_names(self, point->invaders, true);
    const bool is_smooth = point->observable && point->criticality == LV_SUPERCRITICAL &&
                           point->type == LV_POINT_TRANSCRITICAL;
    const bool invades = is_ahead(self->context, point);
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
    const bool appear = is_ahead(self->context, point) == (point->criticality == LV_SUPERCRITICAL);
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
    const char *name = self->context->spans[0].name;
    const bool is_harvest = point->side < 0 && lv_is_harvest(self->context, point->state);
    say(self, is_harvest          ? "largest sustainable harvest "
              : point->observable ? "tipping point at "
                                  : "two equilibria meet at ");
    say_values(self, point->values);
    lv_text_add(&self->text, ": if %s %s, %s", name,
                point->side < 0 ? "rises above this" : "falls below this",
                !point->observable ? "the equilibrium no longer exists"
                : is_harvest       ? "the stock collapses"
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
                    [is_ahead(self->context, point)],
              point);
    lv_text_add(&self->text, " (%s Hopf point", lv_criticality_names[point->criticality]);
    if (!isnan(point->period)) {
        lv_text_add(&self->text, ", period %s", lv_number_text(point->period, DIGITS).text);
    }
    say(self, ")");
}

static void word_cycle_end(sentence *self, const lv_bifurcation *point)
{
    const bool appear = is_ahead(self->context, point);
    if (point->type == LV_POINT_INFINITE_PERIOD) {
        say_event(self, appear ? "cycles begin" : "cycles end", point);
        say(self, ", where their period grows without bound");
    } else {
        say_event(self,
                  appear ? "a pair of cycles appears at full size"
                         : "a pair of cycles meets and vanishes at full size",
                  point);
    }
}

/* The points that need no more than a phrase, for when their side is behind and when ahead. */
static const char *const EVENTS[LV_POINT_TYPES][2] = {
    [LV_POINT_CYCLE_BRANCHING] = {"another family of cycles crosses this one"},
    [LV_POINT_PERIOD_DOUBLING] = {"high and low peaks stop alternating (period doubling)",
                                  "high and low peaks start to alternate (period doubling)"},
    [LV_POINT_TORUS] = {"a second rhythm dies out of the cycle",
                        "a second rhythm starts to modulate the cycle"},
    [LV_POINT_CUSP] = {"two tipping points merge, and the alternative states between them end,"},
    [LV_POINT_BOGDANOV_TAKENS] = {"the curve of Hopf points ends on a curve of folds"},
    [LV_POINT_BAUTIN] = {"the onset of cycles changes between gradual and abrupt"}};

static const char *word_point(lv_context *context, const lv_bifurcation *point)
{
    sentence words = begin(context);
    const char *const *events = EVENTS[point->type];
    if (events[0] != NULL) {
        say_event(&words, events[events[1] != NULL && is_ahead(context, point)], point);
    } else if (point->invaders != NULL) {
        word_invasion(&words, point);
    } else if (lv_point_is_of_cycle(point->type)) {
        word_cycle_end(&words, point);
    } else if (point->type == LV_POINT_HOPF) {
        word_hopf(&words, point);
    } else if (point->type == LV_POINT_FOLD) {
        word_fold(&words, point);
    } else {
        word_crossing(&words, point);
    }
    if (!point->observable) {
        say(&words, "; this is on an unstable branch, ");
        say_community(&words, point->present);
    }
    return lv_text_string(&words.text);
}

static const char *word_branch(lv_context *context, const lv_branch *branch)
{
    static const char *const loci[] = {[LV_POINT_FOLD] = "folds",
                                       [LV_POINT_TRANSCRITICAL] = "transcritical points",
                                       [LV_POINT_PITCHFORK] = "pitchforks",
                                       [LV_POINT_HOPF] = "Hopf points"};
    sentence words = begin(context);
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
    return lv_text_string(&words.text);
}

static const char *word_end(lv_context *context, const lv_branch *branch, size_t end)
{
    static const char *const reasons[LV_END_REASONS][2] = {
        [LV_END_RANGE] = {"leaves the range", ""},
        [LV_END_BRANCH] = {"meets another branch", ""},
        [LV_END_ZERO] = {"ends", ", where a population reaches zero"},
        [LV_END_UNBOUNDED] = {"grows without bound", ""},
        [LV_END_CLOSED] = {"closes on itself", ""},
        [LV_END_INFINITE_PERIOD] = {"ends", ", where the period grows without bound"},
        [LV_END_STALLED] = {"cannot be continued",
                            ": Newton's method fails however short the step, so the branch is "
                            "singular or too sensitive there"},
        [LV_END_UNDEFINED] = {"cannot be continued",
                              ": the equations or their derivatives cannot be evaluated beyond"},
        [LV_END_LIMIT] = {"is left unfinished", ": the limit on work or on period is reached"}};
    const char *const *reason = reasons[branch->ends[end].reason];
    sentence words = begin(context);
    lv_text_add(&words.text, "%s at ", reason[0]);
    say_values(&words, branch->ends[end].values);
    say(&words, reason[1]);
    return lv_text_string(&words.text);
}

void lv_word_diagram(lv_context *context)
{
    lv_diagram *diagram = context->diagram;
    for (size_t k = 0; k < diagram->point_count; k++) {
        diagram->points[k]->description = word_point(context, diagram->points[k]);
    }
    for (size_t k = 0; k < diagram->branch_count; k++) {
        lv_branch *branch = &diagram->branches[k];
        branch->description = word_branch(context, branch);
        for (size_t end = 0; end < 2; end++) {
            const lv_branch_row *row = lv_branch_end_row(branch, end);
            branch->ends[end].values = row->point != NULL ? row->point->values : row->values;
            branch->ends[end].description = word_end(context, branch, end);
            if (branch->ends[end].reason >= LV_END_STALLED) {
                lv_context_warn(context,
                                lv_pool_format(&context->pool, "branch %zu (%s) %s", k + 1,
                                               branch->description, branch->ends[end].description));
            }
        }
    }
}

void lv_word_barren_seed(lv_context *context, const lv_seed *seed)
{
    sentence words = begin(context);
    for (size_t i = 0; i < context->n; i++) {
        context->chosen[i] = seed->state[i] != 0;
    }
    say(&words, "the equilibria ");
    say_community(&words, context->chosen);
    say(&words, " cannot be continued from ");
    say_values(&words, &seed->value);
    say(&words, seed->is_isolated ? ": the equations are singular or have no derivative there"
                                  : ": they form a continuum, not a branch");
    if (!seed->is_isolated && isnan(context->system.initial[0])) {
        say(&words, "; if a total is conserved, give an initial state to fix its value");
    }
    lv_context_warn(context, lv_text_string(&words.text));
}

void lv_word_barren_point(lv_context *context, const lv_bifurcation *point)
{
    sentence words = begin(context);
    lv_text_add(&words.text, "the %s point at ", lv_point_type_names[point->type]);
    say_values(&words, point->values);
    say(&words, " cannot be continued in two parameters, since it is degenerate");
    lv_context_warn(context, lv_text_string(&words.text));
}
