#include "model/parameter.h"

#include "base/number.h"
#include "numerics/random.h"

#include <gsl/gsl_cdf.h>
#include <stdio.h>

const char *const lv_draw_field_names[LV_FIELD_COUNT] = {"mean", "sd", "connectance", "diagonal",
                                                         "seed"};
const char *const lv_distribution_names[LV_DRAW_LOGNORMAL + 1] = {"normal", "uniform", "lognormal"};

bool lv_range_check(lv_range range, const char *name, double value, lv_error *err)
{
    if (lv_range_holds(range, value)) {
        return true;
    }
    const char *rule = range == LV_RANGE_POSITIVE ? "be positive" : "not be negative";
    return lv_reject(err, "%s is %s, but must %s", name, lv_number_text(value, 0).text,
                     isfinite(value) ? rule : "be finite");
}

lv_name lv_shape_name(size_t rank, size_t rows, size_t columns)
{
    lv_name name = {"one number"};
    if (rank == 1) {
        (void)snprintf(name.text, sizeof name.text, "a vector of %zu", rows);
    } else if (rank == 2) {
        (void)snprintf(name.text, sizeof name.text, "a %zu by %zu matrix", rows, columns);
    }
    return name;
}

bool lv_draw_check(lv_distribution distribution, lv_draw_field field, double value, lv_error *err)
{
    const char *name = lv_draw_field_names[field];
    const bool any_sign = field == LV_FIELD_MEAN || field == LV_FIELD_DIAGONAL;
    if (!lv_range_check(any_sign ? LV_RANGE_ANY : LV_RANGE_NONNEGATIVE, name, value, err)) {
        return false;
    }
    const char *rule = NULL;
    if (field == LV_FIELD_CONNECTANCE && value > 1) {
        rule = "be from 0 to 1";
    } else if (field == LV_FIELD_SEED && (value != floor(value) || value > 0x1p53)) {
        rule = "be a whole number, at most 2^53";
    } else if (field == LV_FIELD_MEAN && distribution == LV_DRAW_LOGNORMAL && value == 0) {
        rule =
            "not be 0 in a lognormal draw: it is the mean of the values, not of their logarithms";
    }
    return rule == NULL ||
           lv_reject(err, "%s is %s, but must %s", name, lv_number_text(value, 0).text, rule);
}

/* The distribution's quantile at u. A lognormal with a negative mean is the mirror image. */
static double quantile(lv_distribution distribution, double mean, double sd, double u)
{
    if (distribution == LV_DRAW_UNIFORM) {
        return mean + sd * sqrt(12) * (u - 0.5);
    }
    const double z = gsl_cdf_ugaussian_Pinv(u);
    if (distribution == LV_DRAW_NORMAL) {
        return mean + sd * z;
    }
    const double log_variance = log1p((sd / mean) * (sd / mean));
    return mean * exp(sqrt(log_variance) * z - log_variance / 2);
}

void lv_draw_fill(const lv_parameter *parameter, double *values)
{
    /* The name picks the stream, so that two parameters with one seed are independent. */
    uint64_t stream = 0;
    for (const char *c = parameter->name; *c != '\0'; c++) {
        stream = lv_scramble(stream + (unsigned char)*c);
    }
    const double *field = values + parameter->draw;
    lv_random random = lv_random_start((uint64_t)field[LV_FIELD_SEED], stream);
    for (size_t k = 0; k < lv_parameter_size(parameter); k++) {
        const bool diagonal =
            parameter->rank == 2 && k / parameter->columns == k % parameter->columns;
        const bool linked = lv_random_uniform(&random) < field[LV_FIELD_CONNECTANCE];
        const double u = lv_random_uniform(&random);
        double *value = &values[parameter->first + k];
        if (diagonal && !isnan(field[LV_FIELD_DIAGONAL])) {
            *value = field[LV_FIELD_DIAGONAL];
        } else if (linked) {
            *value = quantile(parameter->distribution, field[LV_FIELD_MEAN], field[LV_FIELD_SD], u);
        } else {
            *value = 0;
        }
    }
}
