/* Replays the fuzzers' seeds and past findings. A file is named bad-* if it must be refused. */
#include "support/test.h"

#include "fuzz/fuzz.h"

#include <glob.h>
#include <stdio.h>
#include <string.h>

static void replay(const char *pattern, bool (*target)(const char *bytes, size_t size))
{
    static char bytes[1 << 16];
    glob_t found;
    assert_int_equal(glob(quoted(SOURCE_DIR "/%s", pattern), 0, NULL, &found), 0);
    for (size_t k = 0; k < found.gl_pathc; k++) {
        const char *path = found.gl_pathv[k];
        FILE *file = fopen(path, "rb");
        assert_non_null(file);
        const size_t size = fread(bytes, 1, sizeof bytes, file);
        assert_int_equal(fclose(file), 0);
        const bool is_bad = strstr(strrchr(path, '/'), "/bad-") != NULL;
        if (target(bytes, size) == is_bad) {
            fail_msg("%s was %s", path, is_bad ? "accepted" : "refused");
        }
        /* Every prefix too, as a file cut short is the commonest damage. */
        for (size_t length = 0; length < size; length++) {
            target(bytes, length);
        }
    }
    globfree(&found);
}

static void models(void **state)
{
    replay("tests/fuzz/corpus/model/*", fuzz_model);
    replay("examples/*.json", fuzz_model);
}

static void formulas(void **state)
{
    replay("tests/fuzz/corpus/formula/*", fuzz_formula);
}

static void tables(void **state)
{
    replay("tests/fuzz/corpus/table/*", fuzz_table);
}

static void workbooks(void **state)
{
    replay("tests/fuzz/corpus/workbook/*", fuzz_workbook);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(models),
        cmocka_unit_test(formulas),
        cmocka_unit_test(tables),
        cmocka_unit_test(workbooks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
