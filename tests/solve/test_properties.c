/* What must hold for any community, tried on seeded random ones. */
#include "support/test.h"

#include "numerics/random.h"
#include "solve/ode/trajectory.h"

#include <string.h>

enum {
    N = 5,
    ROWS = 21
};

/* Community number `seed`, with its species rotated by `shift` and counted in `unit`. Species 0 is
 * absent. */
static void simulate(uint64_t seed, size_t shift, double unit, double rows[ROWS][N + 1])
{
    lv_system *s = load_model(
        "{'model':'glv','species':5,'parameters':{'r':1,'A':0},'time':{'end':40,'step':2}}");
    lv_random random = lv_random_start(seed, 0);
    for (size_t i = 0; i < N; i++) {
        const size_t row = (i + shift) % N;
        s->initial[row] = i == 0 ? 0 : unit * lv_random_uniform(&random);
        set_value(s, quoted("r%zu", row + 1), 1 + lv_random_normal(&random));
        for (size_t j = 0; j < N; j++) {
            const double effect = i == j ? -1 : -3 * lv_random_uniform(&random);
            set_value(s, quoted("A%zu%zu", row + 1, (j + shift) % N + 1), effect / unit);
        }
    }
    lv_error err;
    lv_trajectory run;
    size_t count = 0;
    assert_ok(lv_trajectory_init(&run, s, false, &err), &err);
    while (!lv_trajectory_is_done(&run)) {
        assert_ok(lv_trajectory_next(&run, &err), &err);
        assert_true(count + run.row_count <= ROWS);
        memcpy(rows + count, run.rows, run.row_count * sizeof rows[0]);
        count += run.row_count;
    }
    lv_trajectory_free(&run);
    assert_int_equal(count, ROWS);
}

static void signs_units_and_order(void **state)
{
    for (uint64_t seed = 0; seed < 100; seed++) {
        double plain[ROWS][N + 1] = {{0}};
        double changed[ROWS][N + 1] = {{0}};
        const double unit = seed % 2 == 0 ? 1e9 : 1e-9;
        const size_t shift = seed % N;
        simulate(seed, 0, 1, plain);
        simulate(seed, shift, unit, changed);
        for (size_t row = 0; row < ROWS; row++) {
            assert_exact(plain[row][1], 0);
            for (size_t i = 0; i < N; i++) {
                assert_true(i == 0 || plain[row][1 + i] > 0);
                assert_close(changed[row][1 + (i + shift) % N], unit * plain[row][1 + i], 1e-7);
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(signs_units_and_order)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
