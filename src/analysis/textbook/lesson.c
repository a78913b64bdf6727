#include "analysis/textbook/lesson.h"

#include "base/number.h"
#include "expr/formula.h"
#include "model/rounding.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    MOST_DIGITS = 17
};

const char *lv_lesson_format(lv_lesson *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = length < 0 ? NULL : LV_NEW(&self->verdict->pool, char, (size_t)length + 1);
    if (text == NULL) {
        return "";
    }
    va_start(arguments, format);
    (void)vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return text;
}

void lv_lesson_distinguish(lv_lesson *self, double a, double b)
{
    while (self->digits < MOST_DIGITS && lv_compare(a, b) != 0 &&
           strcmp(lv_number_text(a, self->digits).text, lv_number_text(b, self->digits).text) ==
               0) {
        self->digits++;
    }
}

const char *lv_lesson_number(lv_lesson *self, double value)
{
    return lv_lesson_format(self, "%s", lv_number_text(value, self->digits).text);
}

const char *lv_lesson_point(lv_lesson *self, const double x[2])
{
    return lv_lesson_format(self, "(%s, %s)", lv_lesson_number(self, x[0]),
                            lv_lesson_number(self, x[1]));
}

const char *lv_lesson_relation(double a, double b)
{
    static const char *const relations[] = {"<", "=", ">"};
    return relations[1 + lv_compare(a, b)];
}

static bool is_one_name(const char *formula)
{
    return formula[lv_formula_name_length(formula)] == '\0';
}

const char *lv_lesson_factor(lv_lesson *self, lv_term term)
{
    const char *letters = self->letters[term];
    return is_one_name(letters) ? letters : lv_lesson_format(self, "(%s)", letters);
}

/* A parameter's value, or any other name as it is. */
static const char *substitute(lv_lesson *self, const char *name)
{
    lv_target target;
    lv_error unknown;
    if (!lv_target_find(&target, self->system->model, name, &unknown)) {
        return name;
    }
    const double value = lv_system_parameter(self->system, target.first, self->system->time.start);
    return lv_lesson_format(self, value < 0 ? "(%s)" : "%s", lv_lesson_number(self, value));
}

const char *lv_lesson_evaluate(lv_lesson *self, const char *formula, double value)
{
    lv_text text = {.pool = &self->verdict->pool};
    lv_text_add(&text, "%s = ", formula);
    for (const char *next = formula; *next != '\0' && !is_one_name(formula);) {
        const size_t length = lv_formula_name_length(next);
        if (length == 0) {
            lv_text_add(&text, "%c", *next++);
        } else {
            lv_text_add(&text, "%s",
                        substitute(self, lv_lesson_format(self, "%.*s", (int)length, next)));
            next += length;
        }
    }
    lv_text_add(&text, "%s%s", is_one_name(formula) ? "" : " = ", lv_lesson_number(self, value));
    return lv_text_string(&text);
}

lv_attractor lv_lesson_attractor(lv_lesson *self, lv_attractor_kind kind, const double *x)
{
    const size_t n = self->system->n;
    bool *present = LV_NEW(&self->verdict->pool, bool, n);
    double *state = LV_NEW(&self->verdict->pool, double, n);
    for (size_t i = 0; i < n && !self->verdict->pool.failed; i++) {
        present[i] = x == NULL || x[i] > 0;
        state[i] = x == NULL ? NAN : lv_tidy(x[i]);
    }
    lv_attractor attractor = lv_attractor_make(kind, present);
    attractor.state = x == NULL ? NULL : state;
    return attractor;
}

void lv_lesson_add_equilibrium(lv_lesson *self, const double *x)
{
    const size_t n = self->system->n;
    const lv_equilibria *list = &self->verdict->equilibria;
    lv_attractor rest = lv_lesson_attractor(self, LV_ATTRACTOR_EQUILIBRIUM, x);
    double *invasion = LV_NEW(&self->verdict->pool, double, n);
    if (invasion == NULL) {
        return;
    }
    lv_system_flows(self->system, self->system->time.start, x, invasion);
    for (const lv_equilibrium *item = list->items; item < list->items + list->count; item++) {
        if ((item->state[0] > 0) == (x[0] > 0) && (item->state[n - 1] > 0) == (x[n - 1] > 0)) {
            const double leading = item->eigenvalues[0].re;
            rest.return_time = leading < 0 ? lv_tidy(-1 / leading) : INFINITY;
        }
    }
    for (size_t i = 0; i < n; i++) {
        invasion[i] = x[i] > 0 ? NAN : isinf(rest.return_time) ? 0 : lv_tidy(invasion[i]);
    }
    rest.invasion = invasion;
    lv_verdict_add(self->verdict, &rest);
}

void lv_lesson_give_fate(lv_lesson *self, size_t reached, const char *what)
{
    if (self->start != NULL) {
        self->verdict->reached = reached;
        self->verdict->fate =
            lv_lesson_format(self, "From %s, %s.", lv_lesson_point(self, self->start), what);
    }
}

void lv_lesson_on_logistic(lv_lesson *self, double r, double K)
{
    const char *name = self->names[0];
    const char *rate = lv_lesson_evaluate(self, self->letters[LV_TERM_R1], r);
    const char *capacity = lv_lesson_evaluate(self, self->letters[LV_TERM_K1], K);
    self->verdict->reason = lv_lesson_format(
        self, "%s > 0, so %s grows when rare, and settles at its carrying capacity %s.", rate, name,
        capacity);
    lv_text_add(&self->working,
                "The solution is %s(t) = K/(1 + (K/%s(0) - 1)*exp(-r*t)).\n"
                "When rare, %s doubles every ln(2)/r = %s. It grows fastest at K/2 = %s, by "
                "r*K/4 = %s.\n",
                name, name, name, lv_lesson_number(self, M_LN2 / r), lv_lesson_number(self, K / 2),
                lv_lesson_number(self, r * K / 4));
    lv_lesson_add_equilibrium(self, &K);
    if (self->start == NULL) {
        return;
    }
    const double start = self->start[0], wait = (log(K - start) - log(start)) / r;
    self->verdict->reached = 0;
    self->verdict->fate =
        lv_lesson_format(self, "From %s, %s %s %s%s%s.", lv_lesson_number(self, start), name,
                         start < K   ? "rises to"
                         : start > K ? "falls to"
                                     : "stays at",
                         lv_lesson_number(self, K), wait > 0 ? ", passing K/2 at t = " : "",
                         wait > 0 ? lv_lesson_number(self, self->system->time.start + wait) : "");
}
