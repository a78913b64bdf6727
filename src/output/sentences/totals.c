#include "output/sentences/totals.h"

#include "base/number.h"

#include <string.h>

enum {
    MAX_TERMS = 12, /* of all the totals, for them to be written out */
    DIGITS = 6,
};

static const double WEIGHT_ERROR = 1e-10; /* relative, and generous: terms that cancel leave this */

double lv_total_unit(const lv_totals *totals, size_t k)
{
    const double *w = totals->weights + k * totals->n;
    while (*w == 0) {
        w++;
    }
    return *w;
}

double lv_total_value(const lv_totals *totals, size_t k, const double *x)
{
    const double *w = totals->weights + k * totals->n, unit = lv_total_unit(totals, k);
    double value = 0, size = 0;
    for (size_t i = 0; i < totals->n; i++) {
        value += w[i] / unit * x[i];
        size += fabs(w[i] / unit * x[i]);
    }
    return fabs(value) > WEIGHT_ERROR * size ? value : 0;
}

/* "S + 2 D = 1.5" */
static void word_total(lv_text *text, const lv_model *model, const lv_totals *totals, size_t k,
                       const double *x)
{
    const double *w = totals->weights + k * totals->n, unit = lv_total_unit(totals, k);
    for (size_t i = 0, terms = 0; i < model->n; i++) {
        if (w[i] != 0) {
            const char *sign = terms++ == 0 ? "" : w[i] / unit > 0 ? " + " : " - ";
            const lv_numeral factor = lv_number_text(fabs(w[i] / unit), DIGITS);
            const bool is_one = strcmp(factor.text, "1") == 0;
            lv_text_add(text, "%s%s%s%s", sign, is_one ? "" : factor.text, is_one ? "" : " ",
                        model->species[i]);
        }
    }
    lv_text_add(text, " = %s", lv_number_text(lv_total_value(totals, k, x), DIGITS).text);
}

void lv_word_totals(lv_text *text, const lv_model *model, const lv_totals *totals, const double *x)
{
    size_t terms = 0;
    for (size_t k = 0; k < totals->count * totals->n; k++) {
        terms += totals->weights[k] != 0;
    }
    for (size_t k = 0; k < totals->count && terms <= MAX_TERMS; k++) {
        lv_text_add(text, "%s", k == 0 ? ", " : lv_list_separator(k, totals->count));
        word_total(text, model, totals, k, x);
    }
}
