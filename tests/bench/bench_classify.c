/* Verdicts: the time for each example, and for a large community. */
#include "harness.h"

#include <glob.h>

static void time_examples(void)
{
    glob_t files;
    if (glob("examples/*.json", 0, NULL, &files) != 0) {
        give_up("no examples were found");
    }
    double longest = 0;
    for (size_t k = 0; k < files.gl_pathc; k++) {
        const cost spent = measure(2, NULL, "lvsim classify %s", files.gl_pathv[k]);
        if (spent.wall > 0.1) {
            report_cost(files.gl_pathv[k], spent);
        }
        longest = fmax(longest, spent.wall);
    }
    globfree(&files);
    report_at_most("the slowest example", longest, 1, "s");
}

static void run(void)
{
    time_examples();
    write_input("large.json",
                "{'model': 'glv', 'species': 1000, 'parameters': {'r': 1,"
                " 'A': {'random': 'normal', 'mean': -0.002, 'sd': 0.015, 'diagonal': -1}}}");
    report_cost("an analytic verdict on 1,000 species",
                measure(1, NULL, "lvsim classify large.json"));
}

const benchmark benchmark_classify = {"classify",
                                      "verdicts on the examples and on a large community", run};
