/* The project's own scripts fail when a tool inside them does. */
#include "support/test.h"

/* A small tree, with tools that do nothing and no apt, so that ./dev installs nothing. */
static int set_up(void **state)
{
    return shell("mkdir tree tools && cd tools && "
                 "for t in sh dirname mkdir find xargs grep sed; do "
                 "ln -s $(command -v $t) .; done && "
                 "for t in cmake clang-format; do echo '#!/bin/sh' > $t; chmod +x $t; done && "
                 "cd ../tree && cp -R " SOURCE_DIR "/dev " SOURCE_DIR "/.ci . && "
                 "mkdir src include tests examples && cd src && "
                 "mkdir cli api io io/model analysis solve model expr base && "
                 "echo '#include <cjson/cJSON.h>' > input/model/read.c")
        .status;
}

static outcome lint_with(const char *clang_tidy)
{
    write_file("tools/clang-tidy", quoted("#!/bin/sh\n%s\n", clang_tidy));
    return shell("chmod +x tools/clang-tidy; PATH=$PWD/tools tree/dev lint");
}

static void assert_not_clean(outcome result)
{
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "lint: clang-tidy");
}

static void lint_is_clean_only_if_clang_tidy_ran_and_found_nothing(void **state)
{
    const outcome clean = lint_with("echo 12 warnings generated. >&2");
    assert_int_equal(clean.status, 0);
    assert_contains(clean.out, "lint: clean");
    assert_not_clean(lint_with("echo read.c:1: warning"));
    assert_not_clean(lint_with("exit 1"));
    assert_not_clean(lint_with("kill -9 $$"));
    assert_not_clean(shell("rm tools/clang-tidy; PATH=$PWD/tools tree/dev lint"));
}

static void the_layers_pass_only_if_all_were_read(void **state)
{
    output_of("cp -R tree copy && sh copy/.ci/layers");
    const outcome stray = shell("cp copy/src/io/model/read.c copy/src/api; sh copy/.ci/layers");
    assert_int_equal(stray.status, 1);
    assert_contains(stray.out, "api/read.c");
    assert_int_equal(shell("rm -r copy/src/api; sh copy/.ci/layers").status, 2);
}

static void no_data_are_made_from_a_failed_run(void **state)
{
    const outcome result = shell("mkdir broken; printf '#!/bin/sh\\necho t,Hare,Lynx; exit 1' > "
                                 "broken/lvsim; chmod +x broken/lvsim; "
                                 "PATH=$PWD/broken:$PATH sh examples/fit/make-data.sh");
    assert_int_equal(result.status, 1);
    assert_string_equal(result.out, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lint_is_clean_only_if_clang_tidy_ran_and_found_nothing),
        cmocka_unit_test(the_layers_pass_only_if_all_were_read),
        cmocka_unit_test(no_data_are_made_from_a_failed_run),
    };
    return cmocka_run_group_tests(tests, set_up, NULL);
}
