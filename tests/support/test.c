#include "support/test.h"

#include "input/model/model_file.h"

#include <gsl/gsl_errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define DATA_DIR SOURCE_DIR "/../shared/data"

typedef struct loaded {
    lv_model model;
    lv_system system;
    struct loaded *next;
} loaded;

static lv_pool pool;
static loaded *models;
static cJSON *documents;
static char scratch[] = "/tmp/lvsim-test-XXXXXX";

static void finish(void)
{
    for (loaded *item = models; item != NULL; item = item->next) {
        lv_system_free(&item->system);
        lv_model_free(&item->model);
    }
    cJSON_Delete(documents);
    if (system(lv_pool_format(&pool, "rm -rf %s", scratch)) != 0) {
        print_error("could not remove %s\n", scratch);
    }
    lv_pool_free(&pool);
}

__attribute__((constructor)) static void start(void)
{
    gsl_set_error_handler_off();
    documents = cJSON_CreateArray();
    if (mkdtemp(scratch) == NULL ||
        symlink(SOURCE_DIR "/examples", lv_pool_format(&pool, "%s/examples", scratch)) != 0 ||
        setenv("PATH", lv_pool_format(&pool, "%s:%s", BINARY_DIR, getenv("PATH")), 1) != 0 ||
        atexit(finish) != 0) {
        abort();
    }
}

void check_close(double actual, double expected, double relative, double absolute, const char *file,
                 int line)
{
    const double tolerance = absolute + relative * fabs(expected);
    if (actual != expected && !(isfinite(expected) && fabs(actual - expected) <= tolerance)) {
        print_error("%.17g is not within %g of %.17g\n", actual, tolerance, expected);
        _fail(file, line);
    }
}

void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (strstr(text, part) == NULL) {
        print_error("\"%s\" is not in:\n%s\n", part, text);
        _fail(file, line);
    }
}

void check_ok(bool ok, const lv_error *err, const char *file, int line)
{
    if (!ok) {
        print_error("%s\n", err->message);
        _fail(file, line);
    }
}

void check_refused(outcome result, const char *part, const char *file, int line)
{
    if (result.status != 2 || result.out[0] != '\0') {
        print_error("expected a refusal, but exit %d:\n%s%s", result.status, result.err,
                    result.out);
        _fail(file, line);
    }
    check_contains(result.err, part, file, line);
}

static char *format_text(const char *format, va_list args)
{
    va_list again;
    va_copy(again, args);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, args) + 1;
    char *text = LV_NEW(&pool, char, size);
    vsnprintf(text, size, format, again);
    va_end(again);
    return text;
}

const char *quoted(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *text = format_text(format, args);
    va_end(args);
    for (char *quote = text; (quote = strchr(quote, '\'')) != NULL;) {
        *quote = '"';
    }
    return text;
}

static lv_system *build(lv_spec *spec)
{
    lv_error err;
    loaded *item = LV_NEW(&pool, loaded, 1);
    item->next = models;
    models = item;
    assert_ok(lv_model_build(&item->model, spec, &err) &&
                  lv_system_init(&item->system, &item->model, &err),
              &err);
    return &item->system;
}

lv_system *load_model(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *text = quoted("%s", format_text(format, args));
    va_end(args);
    lv_error err;
    lv_spec spec;
    assert_ok(lv_spec_parse(&spec, text, "model.json", &err), &err);
    return build(&spec);
}

lv_system *load_example(const char *name)
{
    lv_error err;
    lv_spec spec;
    const char *path = lv_pool_format(&pool, SOURCE_DIR "/examples/%s.json", name);
    assert_ok(lv_spec_read(&spec, path, 1, &err), &err);
    return build(&spec);
}

void set_value(lv_system *system, const char *name, double value)
{
    lv_error err;
    lv_target target;
    assert_ok(lv_target_find(&target, system->model, name, &err) &&
                  lv_system_set(system, &target, value, &err),
              &err);
}

const char *write_file(const char *name, const char *text)
{
    const char *path = lv_pool_format(&pool, "%s/%s", scratch, name);
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
    return path;
}

bool have_data(void)
{
    return access(DATA_DIR, R_OK) == 0;
}

const char *data_file(const char *name)
{
    if (!have_data()) {
        skip();
    }
    return lv_pool_format(&pool, DATA_DIR "/%s", name);
}

static const char *read_scratch(const char *name)
{
    FILE *file = fopen(lv_pool_format(&pool, "%s/%s", scratch, name), "r");
    assert_non_null(file);
    fseek(file, 0, SEEK_END);
    const size_t size = (size_t)ftell(file);
    rewind(file);
    char *text = LV_NEW(&pool, char, size + 1);
    assert_int_equal(fread(text, 1, size, file), size);
    fclose(file);
    return text;
}

outcome shell(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *command = format_text(format, args);
    va_end(args);
    const int status =
        system(lv_pool_format(&pool, "cd %s && { %s\n} </dev/null >.out 2>.err", scratch, command));
    const outcome result = {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_scratch(".out"),
                            read_scratch(".err")};
    /* A sanitizer exits with 1, which a test of a failing command would accept. */
    if (strstr(result.err, "Sanitizer") != NULL || strstr(result.err, "runtime error:") != NULL) {
        fail_msg("%s\n%s", command, result.err);
    }
    return result;
}

const char *output_of(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *command = format_text(format, args);
    va_end(args);
    const outcome result = shell("%s", command);
    if (result.status != 0) {
        fail_msg("exit %d from: %s\n%s", result.status, command, result.err);
    }
    return result.out;
}

const cJSON *parse_json(const char *text)
{
    cJSON *root = cJSON_ParseWithOpts(text, NULL, true);
    if (root == NULL) {
        fail_msg("not JSON:\n%s", text);
    }
    cJSON_AddItemToArray(documents, root);
    return root;
}

const cJSON *json_at(const cJSON *root, const char *path)
{
    const cJSON *item = root;
    for (const char *rest = path; *rest != '\0'; rest += *rest == '/') {
        const size_t length = strcspn(rest, "/");
        const char *key = lv_pool_string(&pool, rest, length);
        item = cJSON_IsArray(item) ? cJSON_GetArrayItem(item, atoi(key))
                                   : cJSON_GetObjectItemCaseSensitive(item, key);
        if (item == NULL) {
            fail_msg("no %s in %s", path, cJSON_Print(root));
        }
        rest += length;
    }
    return item;
}

double json_number(const cJSON *root, const char *path)
{
    const cJSON *item = json_at(root, path);
    assert_true(cJSON_IsNumber(item));
    return cJSON_GetNumberValue(item);
}

const char *json_string(const cJSON *root, const char *path)
{
    const cJSON *item = json_at(root, path);
    assert_true(cJSON_IsString(item));
    return cJSON_GetStringValue(item);
}

size_t json_count(const cJSON *root, const char *path)
{
    return (size_t)cJSON_GetArraySize(json_at(root, path));
}

size_t csv_rows(const char *text)
{
    size_t lines = 0;
    for (; *text != '\0'; text++) {
        lines += *text == '\n';
    }
    assert_true(lines > 0);
    return lines - 1;
}

const char *csv_next_cell(const char **cursor)
{
    const char *c = *cursor;
    if (c == NULL) {
        return NULL;
    }
    char *cell = LV_NEW(&pool, char, strcspn(c, *c == '"' ? "\n" : ",\n") + 1);
    size_t length = 0;
    for (bool inside = false; *c != '\0' && *c != '\n' && (inside || *c != ','); c++) {
        if (*c != '"' || (!inside && c > *cursor)) {
            cell[length++] = *c;
        }
        inside ^= *c == '"';
    }
    *cursor = *c == ',' ? c + 1 : NULL;
    return cell;
}

const char *csv_text(const char *text, size_t row, const char *column)
{
    const char *line = text;
    for (size_t i = 0; i <= row; i++) {
        line += strcspn(line, "\n");
        line += *line == '\n';
    }
    const char *header = text;
    for (const char *name; *line != '\0' && (name = csv_next_cell(&header)) != NULL;) {
        const char *cell = csv_next_cell(&line);
        if (cell != NULL && strcmp(name, column) == 0) {
            return cell;
        }
        if (line == NULL) {
            break;
        }
    }
    fail_msg("no row %zu of column %s in:\n%.2000s", row, column, text);
    return "";
}

double csv_number(const char *text, size_t row, const char *column)
{
    const char *cell = csv_text(text, row, column);
    char *end = NULL;
    const double value = strtod(cell, &end);
    if (end == cell || *end != '\0') {
        fail_msg("\"%s\" in row %zu of %s is not a number", cell, row, column);
    }
    return value;
}
