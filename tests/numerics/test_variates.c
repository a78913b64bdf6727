#include "support/test.h"

#include "numerics/variates.h"

static void exponentials_fill_equal_bins_equally(void **state)
{
    (void)state;
    enum {
        DRAWS = 4000000,
        BINS = 2000
    };
    static double bins[BINS];
    lv_ziggurat ziggurat;
    lv_ziggurat_init(&ziggurat);
    lv_random random = lv_random_start(1, 0);
    double far = 0;
    for (size_t k = 0; k < DRAWS; k++) {
        const double x = lv_random_exponential(&random, &ziggurat);
        assert_true(x > 0);
        bins[(size_t)(exp(-x) * BINS) % BINS]++;
        far += x > 9;
    }
    const double expected = (double)DRAWS / BINS;
    double chi_squared = 0;
    for (size_t b = 0; b < BINS; b++) {
        chi_squared += pow(bins[b] - expected, 2) / expected;
    }
    assert_near(chi_squared, BINS - 1, 4 * sqrt(2 * BINS));
    assert_near(far, DRAWS * exp(-9), 4 * sqrt(DRAWS * exp(-9)));
}

static void the_top_layer_has_the_area_of_the_others(void **state)
{
    (void)state;
    lv_ziggurat z;
    lv_ziggurat_init(&z);
    const double top = z.edges[LV_ZIGGURAT_LAYERS - 1];
    assert_close(top * (1 - exp(-top)), z.edges[0] * exp(-z.edges[1]), 1e-9);
}

/* Binomial, or for a chance of 0 Poisson with that mean. */
static void check_counts(double trials, double chance)
{
    const double draws = 10000;
    const double mean = chance > 0 ? trials * chance : trials;
    const double deviation = sqrt(mean * (1 - chance));
    lv_random random = lv_random_start(2, 0);
    double sum = 0, squares = 0;
    for (size_t k = 0; k < (size_t)draws; k++) {
        const double x = chance > 0 ? lv_random_binomial(&random, trials, chance)
                                    : lv_random_poisson(&random, trials);
        assert_exact(x, rint(x));
        sum += (x - mean) / deviation;
        squares += pow((x - mean) / deviation, 2);
    }
    assert_near(sum / draws, 0, 4 / sqrt(draws));
    assert_near(squares / draws, 1, 5 * sqrt(2 / draws));
}

static void counts_have_their_moments_past_32_bits(void **state)
{
    (void)state;
    const double sizes[] = {3, 500, 9e8, 5e9, 1e14};
    for (size_t k = 0; k < LV_COUNT(sizes); k++) {
        check_counts(sizes[k], 0);
        check_counts(sizes[k], 0.3);
    }
    lv_random random = lv_random_start(3, 0);
    assert_exact(lv_random_poisson(&random, 0), 0);
    assert_exact(lv_random_binomial(&random, 1e12, 0), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exponentials_fill_equal_bins_equally),
        cmocka_unit_test(the_top_layer_has_the_area_of_the_others),
        cmocka_unit_test(counts_have_their_moments_past_32_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
