/* Verdicts against the independent simulator of tests/audit, and the time for each hard case. */
#include "harness.h"

#include <errno.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    FIRST_SEED = 1000000, /* those below 100,000 are for development */
    SMALL_MODELS = 1000,  /* of each of six families */
    LARGE_MODELS = 200,
};

typedef struct {
    double models, wrong, undetermined, unchecked;
} counts;

/* Prints the audit's table, and gives the counts in its last row. */
static counts audit(const char *family, int count)
{
    measure(1, "audit.md", "../../audit/audit --family %s --first %d --count %d --keep audit",
            family, FIRST_SEED, count);
    FILE *file = fopen("audit.md", "r");
    if (file == NULL) {
        give_up("cannot read the audit's table");
    }
    double cells[5] = {0};
    printf("\n");
    for (char line[512]; fgets(line, sizeof line, file) != NULL;) {
        (void)fputs(line, stdout);
        const char *bar = line;
        for (size_t k = 0; k < 5 && (bar = strchr(bar + 1, '|')) != NULL; k++) {
            cells[k] = strtod(bar + 1, NULL);
        }
    }
    (void)fclose(file);
    return (counts){cells[0], cells[2], cells[3], cells[4]};
}

static void time_hard_cases(void)
{
    glob_t files;
    if ((symlink(SOURCE_DIR "/tests/reference/verdicts", "verdicts") != 0 && errno != EEXIST) ||
        glob("verdicts/*.json", 0, NULL, &files) != 0) {
        give_up("tests/reference/verdicts was not found");
    }
    for (size_t k = 0; k < files.gl_pathc; k++) {
        const cost spent = measure(2, NULL, "lvsim classify %s", files.gl_pathv[k]);
        report_at_most(files.gl_pathv[k], spent.wall, 2, "s");
    }
    globfree(&files);
}

static void run(void)
{
    (void)remove("audit/why.txt");
    const counts small = audit("small", SMALL_MODELS), large = audit("large", LARGE_MODELS);
    report_at_most("wrong", small.wrong + large.wrong, 0, "models");
    report_at_most("undetermined, of the small", 100 * small.undetermined / small.models, 0.2, "%");
    report_at_most("undetermined, of the large", 100 * large.undetermined / large.models, 5, "%");
    report_value("neither confirmed nor refuted", small.unchecked + large.unchecked, "models");
    time_hard_cases();
}

const benchmark benchmark_audit = {"audit", "verdicts against an independent simulator", run};
