/* Making the series ready: which counts are fitted, as what, and with what weight. */
#include "analysis/fit/problem.h"

#include "base/number.h"

#include <math.h>
#include <string.h>

/* Subtracting a blank can leave a count a little below zero. One lower than this part of the
 * largest count is a mistake, or a code for a missing value. */
static const double NEGATIVE_NOISE = 0.1;

/* Of each variable, over the counts that are not censored. */
typedef struct {
    double largest, least; /* the second of those above zero */
} extent;

static void survey(lv_problem *self, extent *extents)
{
    const lv_observations *data = self->data;
    for (size_t i = 0; i < self->width; i++) {
        extents[i].least = NAN;
    }
    for (size_t s = 0; s < data->series_count; s++) {
        for (size_t k = 0; k < data->series[s].count; k++) {
            const lv_observation *count = &data->series[s].counts[k];
            extent *e = &extents[count->state];
            self->observed[count->state] = true;
            if (!count->is_censored && count->value > 0) {
                *e = (extent){fmax(e->largest, count->value), fmin(e->least, count->value)};
            }
        }
    }
    const bool *unobserved = memchr(self->observed, false, self->n);
    self->first_unobserved = unobserved != NULL ? (size_t)(unobserved - self->observed) : LV_NONE;
    const bool *output = memchr(self->observed + self->n, true, self->width - self->n);
    self->first_output = output != NULL ? (size_t)(output - self->observed) : LV_NONE;
}

static bool is_label(const lv_observations *data, const char *label)
{
    bool is = false;
    for (size_t s = 0; !is && s < data->series_count; s++) {
        is = lv_series_has_label(&data->series[s], label);
    }
    return is;
}

static bool reject_label(lv_problem *self, const char *label, lv_error *err)
{
    const char **labels = NULL;
    size_t count = 0;
    lv_index seen = {0};
    for (size_t s = 0; s < self->data->series_count; s++) {
        const lv_observed_series *series = &self->data->series[s];
        for (size_t k = 0; k <= series->label_count; k++) {
            const char *one = k < series->label_count ? series->labels[k] : series->name;
            if (lv_index_get(&seen, one) == LV_NONE && LV_APPEND(&self->pool, labels, count, one)) {
                lv_index_put(&seen, &self->pool, one, 0);
            }
        }
    }
    return lv_pool_check(&self->pool, err) &&
           lv_reject_unknown(err, "series", label, labels, count);
}

static bool check_event_labels(lv_problem *self, lv_error *err)
{
    for (size_t e = 0; e < self->model->event_count; e++) {
        const lv_event_spec *event = &self->model->spec->events[e];
        for (size_t k = 0; k < event->series_count; k++) {
            if (!is_label(self->data, event->series[k])) {
                return reject_label(self, event->series[k], err) ||
                       lv_fail_at(err, "%s: events[%zu].series", self->model->source, e + 1);
            }
        }
    }
    return true;
}

static bool weigh_variables(lv_problem *self, const extent *extents, lv_error *err)
{
    for (size_t i = 0; i < self->width; i++) {
        self->weights[i] = 1;
    }
    for (size_t k = 0; k < self->options.weight_count; k++) {
        const lv_named_number *weight = &self->options.weights[k];
        const size_t i = lv_variable_find(self->model, weight->name);
        if (i == LV_NONE && !is_label(self->data, weight->name)) {
            lv_error_unknown(err, "species, output or series", weight->name, self->model->species,
                             self->n);
            return lv_fail_at(err, "--weight");
        }
        if (i != LV_NONE && !self->observed[i]) {
            return lv_reject(err, "--weight: there are no counts of %s", weight->name);
        }
        if (i != LV_NONE) {
            self->weights[i] = weight->value;
        }
    }
    /* Beside shares, an output is measured against its own largest count. */
    for (size_t i = self->n; self->options.loss == LV_LOSS_PROPORTIONS && i < self->width; i++) {
        self->weights[i] /= extents[i].largest > 0 ? extents[i].largest : 1;
    }
    return true;
}

static double weight_of_series(const lv_problem *self, const lv_observed_series *source)
{
    double product = 1;
    for (size_t k = 0; k < self->options.weight_count; k++) {
        const lv_named_number *weight = &self->options.weights[k];
        if (lv_variable_find(self->model, weight->name) == LV_NONE &&
            lv_series_has_label(source, weight->name)) {
            product *= weight->value;
        }
    }
    return product;
}

/* A count that was not detected, with no limit given, is zero where the loss expects zeros. */
static void censor(lv_problem *self, const extent *extents, lv_count *count)
{
    const double limit = self->options.detection_limit;
    const bool is_unlimited = count->is_censored && isnan(count->value);
    const bool is_amount = count->state >= self->n || !self->model->is_signed[count->state];
    if (limit > 0 && is_amount && (is_unlimited || (!count->is_censored && count->value < limit))) {
        count->is_censored = true;
        count->value = limit;
    } else if (is_unlimited) {
        count->is_censored = self->options.loss <= LV_LOSS_LOG && extents[count->state].least > 0;
        count->value = count->is_censored ? extents[count->state].least : 0;
        self->guessed_limits += count->is_censored;
    }
}

/* What is wrong with a count under the loss, or NULL. */
static const char *fault_of(const lv_problem *self, const lv_count *count, double largest)
{
    const lv_loss loss = self->options.loss;
    if (count->is_censored) {
        return loss == LV_LOSS_PROPORTIONS ? "--loss proportions has no detection limits; write 0"
               : count->value <= 0 && loss != LV_LOSS_LINEAR ? "a limit must be above zero"
                                                             : NULL;
    }
    if (count->value >= 0) {
        return lv_loss_is_of_individuals(loss) && count->value != floor(count->value)
                   ? "this loss is for whole numbers of individuals; for densities, use --loss log"
                   : NULL;
    }
    if (loss == LV_LOSS_LOG) {
        return "a negative number has no logarithm; use --loss linear";
    }
    return loss == LV_LOSS_LINEAR && (lv_problem_is_signed(self, count->state) ||
                                      -count->value < NEGATIVE_NOISE * largest)
               ? NULL
               : "a population cannot be negative; write NA for a missing count";
}

/* Lays out counts, which are in order, as a table of times by variables. It serves for scales and
 * starting values, in which a censored count is half its limit. */
static bool tabulate(lv_problem *self, lv_fit_series *series, lv_error *err)
{
    const lv_count *counts = series->counts;
    size_t time_count = 0;
    for (size_t k = 0; k < series->count; k++) {
        time_count += k == 0 || counts[k].t != counts[k - 1].t;
    }
    series->times = LV_NEW(&self->pool, double, time_count);
    series->means = LV_NEW(&self->pool, double, time_count * self->width);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    for (size_t k = 0; k < series->count; series->time_count++) {
        const double t = series->times[series->time_count] = counts[k].t;
        for (size_t i = 0; i < self->width; i++) {
            double sum = 0;
            size_t repeats = 0;
            for (; k < series->count && counts[k].t == t && counts[k].state == i; k++, repeats++) {
                sum += counts[k].is_censored ? counts[k].value / 2 : counts[k].value;
            }
            series->means[series->time_count * self->width + i] =
                repeats ? sum / (double)repeats : NAN;
        }
    }
    return true;
}

/* Leaves out the counts that have no weight. */
static void compact(lv_fit_series *series)
{
    const size_t before = series->count;
    series->count = 0;
    for (size_t k = 0; k < before; k++) {
        if (series->counts[k].weight > 0) {
            series->counts[series->count++] = series->counts[k];
        }
    }
}

static bool gather(lv_problem *self, lv_fit_series *series, const extent *extents, lv_error *err)
{
    const lv_observed_series *source = series->culture->source;
    const double weight = weight_of_series(self, source);
    for (const lv_observation *o = source->counts; o < source->counts + source->count; o++) {
        lv_count count = {o->t, o->state, o->value, weight * self->weights[o->state],
                          o->is_censored};
        self->early_counts += count.t < series->start;
        if (count.t < series->start || series->absent[count.state]) {
            continue;
        }
        censor(self, extents, &count);
        const char *fault = fault_of(self, &count, extents[count.state].largest);
        if (fault != NULL) {
            return lv_reject(err, "%s: %s is %s%s at time %s, but %s", source->name,
                             lv_problem_name(self, count.state), count.is_censored ? "below " : "",
                             lv_number_text(count.value, 0).text, lv_number_text(count.t, 0).text,
                             fault);
        }
        self->negative_counts += count.value < 0 && !lv_problem_is_signed(self, count.state);
        series->counts[series->count++] = count;
    }
    return true;
}

static bool take_series(lv_problem *self, const lv_culture *culture, const extent *extents,
                        lv_error *err)
{
    lv_fit_series series = {.name = culture->source->name,
                            .culture = culture,
                            .start = culture->start,
                            .counts = LV_NEW(&self->pool, lv_count, culture->source->count),
                            .absent = culture->absent,
                            .origins = LV_NEW(&self->pool, lv_origin, self->n),
                            .initial = LV_NEW(&self->pool, double, self->n)};
    if (!lv_pool_check(&self->pool, err) || !gather(self, &series, extents, err)) {
        return false;
    }
    if (self->options.loss == LV_LOSS_PROPORTIONS) {
        lv_counts_make_shares(series.counts, series.count, self->n);
    }
    if (!tabulate(self, &series, err)) {
        return false;
    }
    compact(&series);
    bool has_counts = false;
    for (size_t k = 0; k < series.count; k++) {
        has_counts |= series.counts[k].value != 0 || self->options.loss != LV_LOSS_LOG;
    }
    if (!has_counts || culture->part == LV_NONE) {
        self->empty_series[self->empty_count++] = series.name;
        return true;
    }
    series.part = &self->experiment.parts[culture->part];
    series.end = series.times[series.time_count - 1];
    self->series[self->series_count++] = series;
    self->count += series.count;
    self->span = fmax(self->span, series.end - series.start);
    return true;
}

static bool take_all_series(lv_problem *self, const extent *extents, lv_error *err)
{
    bool *hidden = LV_NEW(&self->pool, bool, self->n);
    for (size_t i = 0; hidden != NULL && i < self->n; i++) {
        hidden[i] = !self->observed[i];
    }
    bool ok = lv_pool_check(&self->pool, err) &&
              lv_experiment_init(&self->experiment, self->system, self->data, hidden, err);
    for (size_t s = 0; ok && s < self->data->series_count; s++) {
        ok = (self->options.left_out != NULL && self->options.left_out[s]) ||
             take_series(self, &self->experiment.cultures[s], extents, err);
    }
    return ok;
}

bool lv_problem_take_counts(lv_problem *self, lv_error *err)
{
    const lv_observations *data = self->data;
    extent *extents = LV_NEW(&self->pool, extent, self->width);
    self->observed = LV_NEW(&self->pool, bool, self->width);
    self->weights = LV_NEW(&self->pool, double, self->width);
    self->sizes = LV_NEW(&self->pool, double, self->width);
    self->floors = LV_NEW(&self->pool, double, self->width);
    self->empty_series = LV_NEW(&self->pool, const char *, data->series_count);
    self->series = LV_NEW(&self->pool, lv_fit_series, data->series_count);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    if (isnan(self->system->time.start)) {
        return lv_reject(err,
                         "%s: time.start is a formula, whose parameters need starting values; give "
                         "them in the model or with --set",
                         self->model->source);
    }
    survey(self, extents);
    if (!check_event_labels(self, err) || !weigh_variables(self, extents, err) ||
        !take_all_series(self, extents, err)) {
        return false;
    }
    if (self->count == 0) {
        return self->early_counts > 0
                   ? lv_reject(err, "there are no counts after time.start, which is %s",
                               lv_number_text(self->system->time.start, 0).text)
                   : lv_reject(err, "there is nothing to fit: %s",
                               self->options.loss == LV_LOSS_PROPORTIONS
                                   ? "proportions need counts of two species at one time"
                                   : "no count is above zero");
    }
    if (!(self->span > 0 && isfinite(self->span))) {
        return lv_reject(err, "the counts span %s; a fit needs counts at several times",
                         self->span > 0 ? "too long a time" : "no time");
    }
    return true;
}

/* Whether a state is zero at time t whatever the unknowns, as one is until an event adds it. */
static bool is_yet_to_arrive(const lv_problem *self, const lv_fit_series *series, size_t state,
                             double t)
{
    bool is = self->model->per_capita[state] && series->origins[state] <= LV_ORIGIN_COUNTED &&
              series->initial[state] == 0 && !lv_problem_has_trigger(self, state);
    for (size_t e = 0; is && e < self->model->event_count; e++) {
        const lv_event *event = &self->model->events[e];
        for (const lv_assignment *a = event->assignments; a < event->assignments + event->count;
             a++) {
            is &= !a->to_state || a->index != state || a->is_factor || series->schedules[e].at > t;
        }
    }
    return is;
}

/* Whether a count is one of those that the series starts from. */
static bool is_initial(const lv_problem *self, const lv_fit_series *series, const lv_count *count)
{
    if (count->state >= self->n || count->t != series->start) {
        return false;
    }
    const lv_origin origin = series->origins[count->state];
    return origin == LV_ORIGIN_COUNTED ||
           (origin == LV_ORIGIN_HELD && count->value == series->initial[count->state]);
}

/* The sets of shares that are left in a series, counting repeated rows. */
static size_t count_sums(const lv_problem *self, const lv_fit_series *series)
{
    size_t sums = 0;
    for (size_t k = 0, first = 0; k < series->count; k++) {
        const lv_count *count = &series->counts[k];
        first = count->t == series->counts[first].t ? first : k;
        sums +=
            lv_problem_is_share(self, count->state) && count->state == series->counts[first].state;
    }
    return sums;
}

void lv_problem_drop_known_counts(lv_problem *self)
{
    self->count = 0;
    for (lv_fit_series *series = self->series; series < self->series + self->series_count;
         series++) {
        for (lv_count *count = series->counts; count < series->counts + series->count; count++) {
            const bool is_nought = count->value == 0 || count->is_censored;
            if (is_nought && count->state < self->n &&
                is_yet_to_arrive(self, series, count->state, count->t)) {
                count->weight = 0;
            } else if (is_initial(self, series, count)) {
                count->weight = 0;
                self->starting_counts++;
            } else if (self->options.loss == LV_LOSS_LOG && count->value == 0) {
                count->weight = 0;
                self->zero_counts++;
            }
            self->censored_count += count->is_censored && count->weight > 0;
        }
        compact(series);
        self->count += series->count;
        self->sum_count += count_sums(self, series);
    }
}
