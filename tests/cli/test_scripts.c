/* The project's own scripts fail when a tool inside them does. */
#include "support/test.h"

/* A small tree, with tools that do nothing and no apt, so that ./dev installs nothing. */
static int set_up(void **state)
{
    return shell("mkdir tree tools && cd tools && "
                 "for t in sh dirname mkdir find xargs grep sed nm; do "
                 "ln -s $(command -v $t) .; done && "
                 "ln -s \"$(python3 -c 'import sys; print(sys.executable)')\" python3 && "
                 "for t in cmake clang-format; do echo '#!/bin/sh' > $t; chmod +x $t; done && "
                 "cd ../tree && cp -R " SOURCE_DIR "/dev " SOURCE_DIR "/.ci . && "
                 "mkdir src include tests examples && cd src && "
                 "mkdir -p cli api drivers output input/model analysis/a solve model expr numerics "
                 "base ../build-lint/src/CMakeFiles/lvsim.dir/base && "
                 "echo '#include <cjson/cJSON.h>' > input/model/read.h && "
                 "echo 'int low(void) { return 0; }' > base/low.c && "
                 "echo 'int low(void); int high(void) { return low(); }' > base/high.c && "
                 "for f in base/*.c; do cc -c $f -o ../build-lint/src/CMakeFiles/lvsim.dir/$f.o; "
                 "done")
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
    output_of("cp -Rp tree copy && sh copy/.ci/layers");
    const outcome stray = shell("cp copy/src/input/model/read.h copy/src/api; sh copy/.ci/layers");
    assert_int_equal(stray.status, 1);
    assert_contains(stray.out, "api/read.h");
    assert_int_equal(shell("rm -r copy/src/api; sh copy/.ci/layers").status, 2);
}

/* The check, on a copy of the tree that `change` has been run in. */
static outcome layers_after(const char *change)
{
    return shell("rm -rf changed && cp -Rp tree changed && cd changed/src && "
                 "objects=../build-lint/src/CMakeFiles/lvsim.dir && %s && sh ../.ci/layers",
                 change);
}

static void assert_blamed(outcome result, const char *culprit)
{
    assert_int_equal(result.status, 1);
    assert_contains(result.out, culprit);
}

static void circles_and_loose_files_are_refused(void **state)
{
    assert_int_equal(layers_after("touch analysis/a/inside.h").status, 0);
    assert_blamed(layers_after("touch analysis/loose.h"), "analysis/loose.h");
    assert_blamed(layers_after("touch base/high.h && echo '#include \"base/high.h\"' > base/low.h"),
                  "base/low -> base/high: includes base/high.h");
    assert_blamed(
        layers_after("echo 'int high(void); int low(void) { return high(); }' > base/low.c "
                     "&& cc -c base/low.c -o $objects/base/low.c.o"),
        "base/low -> base/high: uses high");
}

static void circles_are_not_ruled_out_without_every_object_file(void **state)
{
    assert_int_equal(layers_after("rm -r ../build-lint").status, 2);
    assert_int_equal(layers_after("rm $objects/base/low.c.o").status, 2);
    assert_int_equal(layers_after("touch -t 200001010000 $objects/base/low.c.o").status, 2);
    assert_int_equal(layers_after("echo garbage > $objects/base/low.c.o").status, 2);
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
        cmocka_unit_test(circles_and_loose_files_are_refused),
        cmocka_unit_test(circles_are_not_ruled_out_without_every_object_file),
        cmocka_unit_test(no_data_are_made_from_a_failed_run),
    };
    return cmocka_run_group_tests(tests, set_up, NULL);
}
