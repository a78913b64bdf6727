#include "output/plot/axis.h"

#include "base/names.h"
#include "base/number.h"

#include <math.h>
#include <string.h>

static const double INVISIBLE_PEAK = 1e-2; /* share of the highest value that a linear axis hides */
static const double HIDDEN_RISE = 1e4;     /* a factor whose early part a linear axis hides */
static const double DECAY_SHOWN = 1e-3; /* share of its peak to which a log axis follows a decay */
static const double FLAT_SHARE = 1e-8;  /* a relative range that is only the solver's error */
static const double LARGEST_VALUE = 1e300; /* gnuplot's arithmetic overflows beyond */
static const double FEW_DECADES = 2.5;     /* too few for ticks at powers of ten alone */

lv_plot_extent lv_plot_extent_empty(void)
{
    return (lv_plot_extent){INFINITY, -INFINITY, INFINITY, INFINITY, INFINITY, 1};
}

void lv_plot_extent_add(lv_plot_extent *self, const double *values, size_t count, size_t stride)
{
    double trough = INFINITY, peak = 0;
    for (size_t i = 0; i < count; i++) {
        const double value = values[i * stride];
        if (!isfinite(value)) {
            trough = INFINITY;
            continue;
        }
        self->low = fmin(self->low, value);
        self->high = fmax(self->high, value);
        if (value > 0) {
            trough = fmin(trough, value);
            peak = fmax(peak, value);
            self->least_positive = fmin(self->least_positive, value);
            self->least_start = fmin(self->least_start, value > 2 * trough ? trough : INFINITY);
            self->rise = fmax(self->rise, value / trough);
        }
    }
    self->least_peak = fmin(self->least_peak, peak > 0 ? peak : INFINITY);
}

/* It calls for a log axis if most values are too small to tell apart, yet are not next to zero. */
lv_plot_extent lv_plot_extent_of_field(const double *values, size_t count)
{
    lv_plot_extent self = lv_plot_extent_empty();
    lv_plot_extent_add(&self, values, count, 1);
    self.least_start = FLAT_SHARE * self.high;
    size_t hidden = 0;
    for (size_t i = 0; i < count; i++) {
        hidden += values[i] > self.least_start && values[i] < INVISIBLE_PEAK * self.high;
    }
    self.rise = 2 * hidden > count ? INFINITY : 1;
    return self;
}

/* Decay towards zero reads well on a linear axis; a recovery from a deep trough does not. */
static bool wants_log(const lv_axis *axis, const lv_plot_extent *extent)
{
    if (axis->low != axis->high ? fmin(axis->low, axis->high) <= 0 : !(extent->high > 0)) {
        return false;
    }
    const bool hidden =
        extent->least_peak < INVISIBLE_PEAK * extent->high || extent->rise > HIDDEN_RISE;
    return axis->scale == LV_SCALE_LOG ||
           (axis->scale == LV_SCALE_AUTO && extent->low >= 0 && hidden);
}

static void fit_log(lv_drawn_axis *self, const lv_axis *axis, const lv_plot_extent *extent,
                    double margin)
{
    double low = extent->least_positive;
    if (axis->scale == LV_SCALE_AUTO) {
        low = fmax(low, fmin(extent->least_start, DECAY_SHOWN * extent->least_peak));
    }
    const double span = log(extent->high) - log(low);
    const double room = span > FLAT_SHARE ? exp(margin * span) : 2;
    self->low = fmax(low / room, 1 / LARGEST_VALUE);
    self->high = fmax(fmin(extent->high * room, LARGEST_VALUE), self->low * (1 + FLAT_SHARE));
}

static void fit_linear(lv_drawn_axis *self, const lv_axis *axis, const lv_plot_extent *extent,
                       double margin)
{
    const bool any = extent->low <= extent->high;
    double low = any ? fmax(fmin(extent->low, LARGEST_VALUE), -LARGEST_VALUE) : 0;
    double high = any ? fmax(fmin(extent->high, LARGEST_VALUE), -LARGEST_VALUE) : 1;
    if (axis->from_zero) {
        low = fmin(low, 0);
        high = fmax(high, 0);
    }
    const double size = fmax(fabs(low), fabs(high));
    if (size < 1 / LARGEST_VALUE) {
        low = 0;
        high = 1;
    }
    const double room = high - low > FLAT_SHARE * size ? margin * (high - low) : 0.1 * size;
    /* A line along zero stays clear of the frame. */
    self->low = low - (low == 0 ? room / 2 : room);
    self->high = high + room;
}

lv_drawn_axis lv_drawn_axis_fit(const lv_axis *axis, const lv_plot_extent *extent, double margin)
{
    lv_drawn_axis self = {
        .label = axis->label, .log = wants_log(axis, extent), .counts = axis->counts};
    if (axis->low != axis->high && isfinite(axis->high - axis->low)) {
        self.low = fmin(axis->low, axis->high);
        self.high = fmax(axis->low, axis->high);
    } else if (self.log) {
        fit_log(&self, axis, extent, margin);
    } else {
        fit_linear(&self, axis, extent, margin);
    }
    return self;
}

double lv_drawn_axis_fraction(const lv_drawn_axis *self, double value)
{
    if (self->log) {
        return (log(value) - log(self->low)) / (log(self->high) - log(self->low));
    }
    return (value - self->low) / (self->high - self->low);
}

double lv_drawn_axis_value(const lv_drawn_axis *self, double fraction)
{
    if (self->log) {
        return exp(log(self->low) + fraction * (log(self->high) - log(self->low)));
    }
    return self->low + fraction * (self->high - self->low);
}

static double decades(const lv_drawn_axis *self)
{
    return log10(self->high) - log10(self->low);
}

/* The least of 1, 2 or 5 times a power of ten that is not below `least`. */
static double round_step(double least)
{
    const double power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

/* A log axis of less than a decade is ticked like a linear one. */
static bool ticks_evenly(const lv_drawn_axis *self)
{
    return !self->log || decades(self) < 1;
}

void lv_drawn_axis_divide(lv_drawn_axis *self, double count)
{
    self->step = ticks_evenly(self) ? round_step((self->high - self->low) / count)
                                    : round_step(fmax(1, decades(self) / count));
    self->step = self->counts ? fmax(self->step, 1) : self->step;
}

static int tick_digits(const lv_drawn_axis *self)
{
    const double size = fmax(fabs(self->low), fabs(self->high));
    return (int)fmin(15, fmax(size < 1e7 ? 7 : 4, ceil(log10(size / self->step)) + 1));
}

size_t lv_drawn_axis_tick_width(const lv_drawn_axis *self)
{
    size_t width = ticks_evenly(self) ? 1 : strlen("0.005");
    const double first = ceil(self->low / self->step);
    for (int i = 0; ticks_evenly(self) && i < 20 && (first + i) * self->step <= self->high; i++) {
        const size_t length =
            strlen(lv_number_text((first + i) * self->step, tick_digits(self)).text);
        width = length > width ? length : width;
    }
    return width;
}

/* gnuplot by itself labels only whole powers of ten, of which a short log axis has too few. */
static void list_ticks(const lv_drawn_axis *self, lv_sink *out)
{
    static const double multiples[] = {1, 2, 5};
    const double first =
        ticks_evenly(self) ? floor(self->low / self->step) : floor(log10(self->low));
    lv_sink_print(out, "(");
    for (size_t i = 0; i < 4 * LV_COUNT(multiples); i++) {
        const size_t decade = i / LV_COUNT(multiples);
        const double tick = ticks_evenly(self) ? (first + 1 + (double)i) * self->step
                                               : multiples[i % LV_COUNT(multiples)] *
                                                     pow(10, first + (double)decade);
        lv_sink_print(out, "%s%s", i > 0 ? ", " : "", lv_number_text(tick, 15).text);
    }
    lv_sink_print(out, ")\n");
}

void lv_drawn_axis_write(const lv_drawn_axis *self, const char *name, bool plain_text, lv_sink *out)
{
    lv_sink_print(out, "unset logscale %s\nset %srange [%s:%s]\n", name, name,
                  lv_number_text(self->low, 15).text, lv_number_text(self->high, 15).text);
    if (self->log) {
        lv_sink_print(out, "set logscale %s\n", name);
    }
    lv_sink_print(out, "set %stics out nomirror scale %s ", name, plain_text ? "0" : "0.5,0.25");
    const bool powers = self->log && decades(self) > FEW_DECADES;
    if (powers) {
        lv_sink_print(out, "1e%s logscale\n%s m%stics\n", lv_number_text(self->step, 0).text,
                      self->step > 1 ? "unset" : "set", name);
    } else if (self->log) {
        list_ticks(self, out);
    } else {
        lv_sink_print(out, "%s\nunset m%stics\n", lv_number_text(self->step, 15).text, name);
    }
    if (powers) {
        lv_sink_print(out, "set format %s '%s'\n", name, plain_text ? "1e%T" : "10^{%T}");
    } else {
        lv_sink_print(out, "set format %s '%%.%d%c'\n", name, tick_digits(self),
                      plain_text ? 'g' : 'h');
    }
}
