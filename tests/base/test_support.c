/* Pools, messages and names. */
#include "support/test.h"

#include "base/text.h"
#include "base/threads.h"

#include <string.h>

static void a_pool_remembers_a_failure_and_keeps_what_it_had(void **state)
{
    lv_pool pool = {0};
    lv_error err;
    int *items = NULL;
    for (int i = 0; i < 1000; i++) {
        assert_true(LV_RESERVE(&pool, items, (size_t)i + 1));
        items[i] = i;
    }
    assert_ok(lv_pool_check(&pool, &err), &err);
    assert_false(LV_RESERVE(&pool, items, SIZE_MAX / 2));
    assert_null(LV_NEW(&pool, double, SIZE_MAX / 8 + 2));
    assert_int_equal(items[999], 999);
    assert_false(lv_pool_check(&pool, &err));
    assert_int_equal(err.status, LV_FAILED);
    lv_pool_free(&pool);
}

static void a_long_message_is_cut_at_a_whole_character(void **state)
{
    lv_error err;
    lv_error_set(&err, LV_BAD_INPUT, "cause");
    lv_error_locate(&err, "%s", "file");
    assert_string_equal(err.message, "file: cause");
    for (int i = 0; i < LV_MESSAGE_SIZE; i++) {
        lv_error_append(&err, "α");
    }
    assert_string_equal(err.message + strlen(err.message) - strlen("α..."), "α...");
}

static void labels_match_loosely_but_never_ambiguously(void **state)
{
    const char *const names[] = {"E_coli", "Élan", "k", "K", "a b", "a.b"};
    assert_int_equal(lv_names_match(names, LV_COUNT(names), "e coli"), 0);
    assert_int_equal(lv_names_match(names, LV_COUNT(names), "élan"), 1);
    assert_int_equal(lv_names_match(names, LV_COUNT(names), "K"), 3);
    assert_int_equal(lv_names_match(names, LV_COUNT(names), "a_b"), LV_NONE);
    assert_int_equal(lv_text_width("Élan"), 4);
}

static size_t quota_with(const char *membership, const char *files)
{
    output_of("rm -rf groups; mkdir -p groups/a/b groups/cpu/a; cd groups; %s", files);
    const char *path = write_file("membership", membership);
    return lv_cpu_quota(path,
                        quoted("%.*sgroups", (int)(strlen(path) - strlen("membership")), path));
}

static void the_cpu_quota_is_the_least_on_the_way_up(void **state)
{
    assert_int_equal(quota_with("0::/\n", "echo 150000 100000 > cpu.max"), 2);
    assert_int_equal(quota_with("0::/\n", "echo max 100000 > cpu.max"), SIZE_MAX);
    assert_int_equal(
        quota_with("0::/a/b\n", "echo 8000 1000 > a/b/cpu.max; echo 3000 1000 > a/cpu.max"), 3);
    assert_int_equal(quota_with("0::/not/mounted\n", "echo 10 1000 > cpu.max"), 1);
    const char *version_1 = "echo 1000 | tee cpu/cpu.cfs_period_us > cpu/a/cpu.cfs_period_us;"
                            "echo -1 > cpu/cpu.cfs_quota_us; echo 4000 > cpu/a/cpu.cfs_quota_us";
    assert_int_equal(quota_with("3:cpuset:/\n2:cpuacct,cpu:/a\n0::/\n", version_1), 4);
    assert_int_equal(quota_with("3:cpuset:/a\n2:cpu:/\n", version_1), SIZE_MAX);
    assert_int_equal(quota_with("", "true"), SIZE_MAX);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pool_remembers_a_failure_and_keeps_what_it_had),
        cmocka_unit_test(a_long_message_is_cut_at_a_whole_character),
        cmocka_unit_test(labels_match_loosely_but_never_ambiguously),
        cmocka_unit_test(the_cpu_quota_is_the_least_on_the_way_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
