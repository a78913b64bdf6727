/* What every test uses: cmocka, comparisons of doubles, models from text, and the built program. */
#ifndef TESTS_SUPPORT_TEST_H
#define TESTS_SUPPORT_TEST_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "model/system.h"

#include <cjson/cJSON.h>
#include <math.h>

/* Comparisons that fail on NaN, which cmocka's own does not. */
#define assert_close(actual, expected, relative) \
    check_close((actual), (expected), (relative), 0, __FILE__, __LINE__)
#define assert_near(actual, expected, absolute) \
    check_close((actual), (expected), 0, (absolute), __FILE__, __LINE__)
#define assert_exact(actual, expected) check_close((actual), (expected), 0, 0, __FILE__, __LINE__)
#define assert_contains(text, part) check_contains((text), (part), __FILE__, __LINE__)

/* For a call that takes `&err`: fails the test with its message. */
#define assert_ok(call, err) check_ok((call), (err), __FILE__, __LINE__)

void check_close(double actual, double expected, double relative, double absolute, const char *file,
                 int line);
void check_contains(const char *text, const char *part, const char *file, int line);
void check_ok(bool ok, const lv_error *err, const char *file, int line);

/* Everything returned below lives until the program ends. */

/* Formatted text in which each ' has become ", so that JSON reads well in C. */
const char *quoted(const char *format, ...) LV_PRINTF(1, 2);

/* The system of a model given as such text, or of examples/<name>.json. */
lv_system *load_model(const char *format, ...) LV_PRINTF(1, 2);
lv_system *load_example(const char *name);
void set_value(lv_system *system, const char *name, double value);

/* Writes a file in the scratch folder, where commands run, and returns its full path. */
const char *write_file(const char *name, const char *text);

/* The full path of a public data file. Skips the test where the data are absent. */
const char *data_file(const char *name);

/* For the main of a program whose tests all read such files: `return NO_DATA` reports a skip. */
bool have_data(void);
enum {
    NO_DATA = 77
};

typedef struct {
    int status;
    const char *out, *err;
} outcome;

/* Runs a shell command in the scratch folder, with lvsim on the PATH and examples/ at hand. */
outcome shell(const char *format, ...) LV_PRINTF(1, 2);

/* The same for a command that must succeed: its standard output. */
const char *output_of(const char *format, ...) LV_PRINTF(1, 2);

/* Requires exit 2, no output and `part` in the message. */
#define assert_refused(result, part) check_refused((result), (part), __FILE__, __LINE__)
void check_refused(outcome result, const char *part, const char *file, int line);

/* JSON, reached by paths such as "attractors/0/state/prey". A missing item fails the test. */
const cJSON *parse_json(const char *text);
const cJSON *json_at(const cJSON *root, const char *path);
double json_number(const cJSON *root, const char *path);
const char *json_string(const cJSON *root, const char *path);
size_t json_count(const cJSON *root, const char *path);

/* CSV text with a header. Rows count from 0, below the header. */
size_t csv_rows(const char *text);
const char *csv_text(const char *text, size_t row, const char *column);
double csv_number(const char *text, size_t row, const char *column);

/* Unquotes the cell at *cursor and moves past it. NULL at the end of the row. */
const char *csv_next_cell(const char **cursor);

#endif
