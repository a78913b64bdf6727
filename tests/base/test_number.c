/* The C library's printf and strtod, which are exact, are the independent method. */
#include "support/test.h"

#include "base/decimal.h"
#include "base/number.h"
#include "numerics/random.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef TRIALS
#define TRIALS 30000
#endif

/* Any finite double, or for every other trial one of an everyday size. */
static double random_double(lv_random *random, int trial)
{
    double value = NAN;
    while (!isfinite(value)) {
        const uint64_t bits = lv_random_bits(random);
        memcpy(&value, &bits, sizeof value);
    }
    int exponent = 0;
    return trial % 2 == 0 ? value : ldexp(frexp(value, &exponent), trial % 101 - 40);
}

static double parsed(const char *text)
{
    double value = NAN;
    assert_int_equal(lv_number_parse(text, strlen(text), &value), strlen(text));
    return value;
}

static int significant_digits(const char *text)
{
    int count = 0, last = 0;
    for (; *text != '\0' && *text != 'e'; text++) {
        count += *text >= (count == 0 ? '1' : '0');
        last = *text >= '1' ? count : last;
    }
    return last;
}

static void check_shortest(double value)
{
    const lv_numeral numeral = lv_number_text(value, 0);
    const int digits = significant_digits(numeral.text);
    char other[64];
    assert_exact(strtod(numeral.text, NULL), value);
    assert_exact(parsed(numeral.text), value);
    (void)snprintf(other, sizeof other, "%.*e", digits - 2, value);
    assert_true(digits == 1 || strtod(other, NULL) != value);
    (void)snprintf(other, sizeof other, "%.*e", digits - 1, value);
    if (strtod(other, NULL) == value) {
        assert_true(strtold(other, NULL) == strtold(numeral.text, NULL));
    }
}

static void prints_the_shortest_text_that_reads_back(void **state)
{
    (void)state;
    lv_random random = lv_random_start(1, 0);
    for (int trial = 0; trial < TRIALS; trial++) {
        check_shortest(random_double(&random, trial));
    }
    for (int exponent = -1073; exponent < 1024; exponent++) {
        check_shortest(ldexp(1, exponent));
        check_shortest(nextafter(ldexp(1, exponent), 0));
        check_shortest(nextafter(ldexp(1, exponent), INFINITY));
    }
}

static void prints_familiar_forms(void **state)
{
    (void)state;
    static const struct {
        double value;
        int digits;
        const char *text;
    } cases[] = {{100, 0, "100"},
                 {0.3, 0, "0.3"},
                 {0.1 + 0.2, 0, "0.30000000000000004"},
                 {-12.5, 0, "-12.5"},
                 {-0.0, 0, "0"},
                 {0.0001, 0, "0.0001"},
                 {0.00001, 0, "1e-05"},
                 {1e15, 0, "1000000000000000"},
                 {1e23, 0, "1e+23"},
                 {DBL_MAX, 0, "1.7976931348623157e+308"},
                 {DBL_TRUE_MIN, 0, "5e-324"},
                 {123456, 3, "123000"},
                 {1234567, 3, "1.23e+06"},
                 {9.996, 3, "10"},
                 {2.5, 1, "2"},
                 {0.375, 2, "0.38"},
                 {-INFINITY, 0, "-inf"},
                 {INFINITY, 4, "inf"},
                 {NAN, 0, "nan"}};
    for (size_t i = 0; i < LV_COUNT(cases); i++) {
        assert_string_equal(lv_number_text(cases[i].value, cases[i].digits).text, cases[i].text);
    }
}

static void rounds_as_printf_does(void **state)
{
    (void)state;
    lv_random random = lv_random_start(2, 0);
    for (int trial = 0; trial < TRIALS; trial++) {
        const double value = trial % 5 == 0 ? trial / 64.0 : random_double(&random, trial);
        const int digits = 1 + trial % 17;
        char expected[64];
        (void)snprintf(expected, sizeof expected, "%.*g", digits, value);
        if (digits >= 6) {
            assert_string_equal(lv_number_text(value, digits).text, expected);
        } else {
            assert_true(strtod(lv_number_text(value, digits).text, NULL) == strtod(expected, NULL));
        }
    }
}

static void reads_as_strtod_does(void **state)
{
    (void)state;
    lv_random random = lv_random_start(3, 0);
    char text[1200];
    for (int trial = 0; trial < TRIALS; trial++) {
        const size_t length = 2 + lv_random_bits(&random) % 25;
        for (size_t i = 0; i < length; i++) {
            text[i] = (char)('0' + lv_random_bits(&random) % 10);
        }
        text[lv_random_bits(&random) % length] = '.';
        (void)snprintf(text + length, 8, "e%d", (int)(lv_random_bits(&random) % 700) - 360);
        assert_true(parsed(text) == strtod(text, NULL));
    }
    /* Points half way between two doubles, to a varying number of digits. */
    for (int trial = 0; trial < TRIALS / 20; trial++) {
        const double value = random_double(&random, trial);
        const long double between = ((long double)value + nextafter(value, 0)) / 2;
        (void)snprintf(text, sizeof text, "%.*Le", trial % 3 == 0 ? 900 : 15 + trial % 30, between);
        assert_true(parsed(text) == strtod(text, NULL));
        strchr(text, 'e')[-1] = '1';
        assert_true(parsed(text) == strtod(text, NULL));
    }
}

static void reads_only_what_is_a_number(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        size_t used;
        double value;
    } cases[] = {{"", 0, 7},
                 {"-", 0, 7},
                 {".", 0, 7},
                 {"e5", 0, 7},
                 {"nan", 0, 7},
                 {"+.5x", 3, 0.5},
                 {"5.", 2, 5},
                 {"1e", 1, 1},
                 {"1e+x", 1, 1},
                 {"2E-1,", 4, 0.2},
                 {"0x10", 1, 0},
                 {"1234567:8", 7, 1234567},
                 {"9007199254740993", 16, 9007199254740992.0},
                 {"0.000000000000000000000000", 26, 0},
                 {"2.4703282292062327e-324", 23, 0},
                 {"2.4703282292062328e-324", 23, DBL_TRUE_MIN},
                 {"1.7976931348623158e308", 22, DBL_MAX},
                 {"1.7976931348623159e308", 22, INFINITY},
                 {"-1e99999999999999999999", 23, -INFINITY},
                 {"1e-99999999999999999999", 23, 0}};
    for (size_t i = 0; i < LV_COUNT(cases); i++) {
        double value = 7;
        assert_int_equal(lv_number_parse(cases[i].text, strlen(cases[i].text), &value),
                         cases[i].used);
        assert_true(value == cases[i].value);
    }
    double value = 0;
    assert_int_equal(lv_number_parse("12345", 2, &value), 2);
    assert_exact(value, 12);
}

enum {
    LIMBS = 48 /* of 32 bits, the lowest first */
};

/* Compares the table's entry with the leading bits of x, which is cut short if `inexact`. */
static void check_power(int power, const uint32_t x[LIMBS], bool inexact)
{
    lv_wide leading = {0, 0};
    for (int i = 32 * LIMBS - 1; i >= 0; i--) {
        const uint64_t bit = x[i / 32] >> i % 32 & 1;
        if (leading.high >> 63 == 0) {
            leading = (lv_wide){leading.high << 1 | leading.low >> 63, leading.low << 1 | bit};
        } else {
            inexact = inexact || bit != 0;
        }
    }
    assert_true(leading.high >> 63 == 1 && leading.low != UINT64_MAX);
    assert_int_equal(lv_powers_of_ten[power - LV_LEAST_POWER].high, leading.high);
    assert_int_equal(lv_powers_of_ten[power - LV_LEAST_POWER].low, leading.low + inexact);
}

/* By long multiplication and division of a power of two. */
static void holds_the_leading_bits_of_each_power(void **state)
{
    (void)state;
    uint32_t large[LIMBS] = {[4] = 1}, small[LIMBS] = {[LIMBS - 1] = 1};
    for (int power = 0; power <= LV_GREATEST_POWER; power++) {
        check_power(power, large, false);
        uint64_t carry = 0;
        for (int i = 0; i < LIMBS; i++, carry >>= 32) {
            carry += (uint64_t)large[i] * 10;
            large[i] = (uint32_t)carry;
        }
    }
    for (int power = -1; power >= LV_LEAST_POWER; power--) {
        uint64_t rest = 0;
        for (int i = LIMBS - 1; i >= 0; i--, rest %= 10) {
            rest = rest << 32 | small[i];
            small[i] = (uint32_t)(rest / 10);
        }
        check_power(power, small, true);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(prints_the_shortest_text_that_reads_back),
        cmocka_unit_test(prints_familiar_forms),
        cmocka_unit_test(rounds_as_printf_does),
        cmocka_unit_test(holds_the_leading_bits_of_each_power),
        cmocka_unit_test(reads_as_strtod_does),
        cmocka_unit_test(reads_only_what_is_a_number),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
