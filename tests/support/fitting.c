#include "support/fitting.h"

outcome run_fit(const char *model, const char *table, const char *options)
{
    write_file("model.json", quoted("{%s}", model));
    write_file("counts.csv", table);
    return shell("lvsim fit model.json counts.csv --starts 10 %s", options);
}

const cJSON *fit_json(const char *model, const char *table, const char *options)
{
    const outcome result =
        run_fit(model, table, quoted("--format json --save saved.json %s", options));
    assert_string_equal(result.err, "");
    assert_int_equal(result.status, 0);
    return parse_json(result.out);
}

const char *warnings_of(const cJSON *report)
{
    const char *all = "";
    for (size_t k = 0; k < json_count(report, "warnings"); k++) {
        all = quoted("%s %s", all, json_string(report, quoted("warnings/%zu", k)));
    }
    return all;
}
