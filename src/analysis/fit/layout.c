/* The unknowns of each series. A series depends on few of them, so the derivatives of all the
 * residuals come in narrow blocks, and the work grows only in step with the number of series. */
#include "analysis/fit/uses.h"

#include <string.h>

/* The parameters in the formulas for the start, and for the initial values of those present. */
static void mark_origin(unsigned *uses, const lv_problem *self, const lv_part *part)
{
    for (size_t k = 0; k < self->origin_slopes.count; k++) {
        const lv_partial *entry = &self->origin_slopes.entries[k];
        const lv_derived *derived = &self->model->derived[entry->row];
        if (derived->kind == LV_TARGET_START ||
            (derived->kind == LV_TARGET_INITIAL && part->places[derived->index] != LV_NONE)) {
            uses[entry->index] |= LV_IN_MODEL;
        }
    }
}

static void make_layout(lv_problem *self, const lv_part *part, unsigned *uses,
                        lv_fit_layout *layout)
{
    memset(uses, 0, self->model->slot_count * sizeof *uses);
    lv_uses_mark_model(uses, &part->model);
    mark_origin(uses, self, part);
    size_t count = 0;
    for (size_t p = 0; p < self->parameter_count; p++) {
        count += uses[self->parameters[p].index] != 0;
    }
    layout->parameters = LV_NEW(&self->pool, size_t, count);
    layout->slots = LV_NEW(&self->pool, size_t, count);
    for (size_t p = 0; !self->pool.failed && p < self->parameter_count; p++) {
        if (uses[self->parameters[p].index] != 0) {
            layout->parameters[layout->slot_count] = p;
            layout->slots[layout->slot_count++] = self->parameters[p].index;
            layout->shared_count += p < self->shared_count;
        }
    }
}

static lv_unknown make_initial(lv_problem *self, const lv_fit_series *series, size_t state)
{
    const lv_model *model = self->model;
    const double given = series->culture->initial[state];
    const bool is_signed = model->is_signed[state];
    const bool is_own =
        self->series_count == 1 || !self->observed[state] || series->culture->is_inoculated[state];
    return (lv_unknown){.name = lv_pool_format(&self->pool, "initial.%s", model->species[state]),
                        .index = state,
                        .parameter = LV_NONE,
                        .range = is_signed                  ? LV_RANGE_ANY
                                 : model->per_capita[state] ? LV_RANGE_POSITIVE
                                                            : LV_RANGE_NONNEGATIVE,
                        .given = (is_signed || given > 0) && is_own ? given : NAN,
                        .guess = lv_problem_first_count(self, series, state)};
}

static void add_own(lv_problem *self, lv_fit_series *series, lv_unknown unknown)
{
    unknown.series = (size_t)(series - self->series);
    if (self->series_count > 1 && !self->pool.failed) {
        unknown.name = lv_pool_format(&self->pool, "%s[%s]", unknown.name, series->name);
    }
    series->columns[series->width++] = self->unknown_count;
    (void)LV_APPEND(&self->pool, self->unknowns, self->unknown_count, unknown);
}

static void make_columns(lv_problem *self, lv_fit_series *series, lv_fit_layout *layout)
{
    series->layout = layout;
    series->columns = LV_NEW(&self->pool, size_t, layout->slot_count + series->part->model.n);
    for (size_t c = 0; !self->pool.failed && c < layout->slot_count; c++) {
        const size_t p = layout->parameters[c];
        if (p < self->shared_count) {
            series->columns[series->width++] = p;
            self->unknowns[p].is_idle = false;
        } else {
            add_own(self, series, self->parameters[p]);
        }
    }
    for (size_t i = 0; !self->pool.failed && i < self->n; i++) {
        if (series->origins[i] == LV_ORIGIN_ESTIMATED) {
            add_own(self, series, make_initial(self, series, i));
        }
    }
    layout->tangent_count =
        series->width > layout->tangent_count ? series->width : layout->tangent_count;
    self->widest = series->width > self->widest ? series->width : self->widest;
}

bool lv_problem_lay_out(lv_problem *self, lv_error *err)
{
    const lv_experiment *experiment = &self->experiment;
    unsigned *uses = LV_NEW(&self->pool, unsigned, self->model->slot_count);
    self->layouts = LV_NEW(&self->pool, lv_fit_layout, experiment->part_count);
    for (size_t k = 0; !self->pool.failed && k < experiment->part_count; k++) {
        make_layout(self, &experiment->parts[k], uses, &self->layouts[k]);
    }
    for (size_t p = 0; p < self->shared_count; p++) {
        lv_unknown unknown = self->parameters[p];
        unknown.is_idle = true;
        (void)LV_APPEND(&self->pool, self->unknowns, self->unknown_count, unknown);
    }
    for (size_t s = 0; !self->pool.failed && s < self->series_count; s++) {
        make_columns(self, &self->series[s], &self->layouts[self->series[s].culture->part]);
    }
    return lv_pool_check(&self->pool, err) &&
           (self->unknown_count > 0 ||
            lv_reject(err, "there is nothing to estimate: everything is held"));
}

static size_t *count_up(lv_pool *pool, size_t count)
{
    size_t *numbers = LV_NEW(pool, size_t, count);
    for (size_t k = 0; numbers != NULL && k < count; k++) {
        numbers[k] = k;
    }
    return numbers;
}

bool lv_problem_place_blocks(lv_problem *self, lv_error *err)
{
    for (lv_fit_series *s = self->series; s < self->series + self->series_count; s++) {
        const size_t rows = s->count > s->flow_count ? s->count : s->flow_count;
        s->first_time = self->time_count;
        s->first_row = self->row_count;
        s->first_entry = self->entry_count;
        s->first_lag = self->lag_count;
        s->first_square = self->square_count;
        self->time_count += s->time_count;
        self->row_count += rows;
        self->entry_count += rows * s->width;
        self->lag_count += self->has_switches ? s->time_count * s->width : 0;
        self->square_count += (s->width + 1) * s->width;
    }
    if (self->entry_count + self->square_count > LV_FIT_MAX_DERIVATIVES) {
        return lv_reject(err,
                         "the fit needs %zu derivatives, which is over the limit of %d; thin the "
                         "data, or hold some unknowns with --fix",
                         self->entry_count + self->square_count, LV_FIT_MAX_DERIVATIVES);
    }
    self->whole = (lv_group){count_up(&self->pool, self->series_count), self->series_count,
                             count_up(&self->pool, self->shared_count), self->shared_count};
    self->series_of_time = LV_NEW(&self->pool, size_t, self->time_count);
    for (size_t s = 0, time = 0; !self->pool.failed && s < self->series_count; s++) {
        for (size_t k = 0; k < self->series[s].time_count; k++) {
            self->series_of_time[time++] = s;
        }
    }
    return lv_pool_check(&self->pool, err);
}
