/* Running fit and predict on a model and a table that are given as text. */
#ifndef TESTS_SUPPORT_FITTING_H
#define TESTS_SUPPORT_FITTING_H

#include "support/test.h"

/* `model` is what stands between the braces of model.json; the table is counts.csv. */
outcome run_fit(const char *model, const char *table, const char *options);

/* The same for a fit that must succeed in silence: its JSON. It is saved as saved.json. */
const cJSON *fit_json(const char *model, const char *table, const char *options);

/* The warnings of a report, joined. */
const char *warnings_of(const cJSON *report);

#define assert_estimate(report, name, value) \
    assert_close(json_number((report), "estimates/" name "/value"), (value), 1e-6)

#endif
