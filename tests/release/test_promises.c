/* Holds the program to what each release promised. A folder here is one release's own record, made
 * by record.py. Its transcript has, for each shell line,
 *
 *     $ the line
 *     how it is judged (see the file "calls"), and its exit status
 *     the output that is promised: lines that start with "csv ", or one that starts with "json " */
#include "support/test.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_TERM = 3 /* words; longer text is a sentence, which may be reworded */
};

static const double negligible = 1e-9; /* beside the numbers of these models, which are near 1 */

static lv_pool pool;

typedef struct {
    const char *line;
    int status;
    bool is_shape;
    double tolerance;
    const char *csv, *json; /* at most one; else NULL */
} promise;

/* Takes the first line off `text`. */
static const char *take_line(const char **text)
{
    const size_t length = strcspn(*text, "\n");
    const char *line = lv_pool_string(&pool, *text, length);
    *text += length + ((*text)[length] == '\n');
    return line;
}

/* The same if it starts with `prefix`, which is left out; else NULL. */
static const char *take_if(const char **text, const char *prefix)
{
    return strncmp(*text, prefix, strlen(prefix)) == 0 ? take_line(text) + strlen(prefix) : NULL;
}

static promise take_promise(const char **text)
{
    promise self = {.line = take_if(text, "$ ")};
    assert_non_null(self.line);
    const char *judgement = take_line(text);
    self.is_shape = strncmp(judgement, "shape", strlen("shape")) == 0;
    self.tolerance = strtod(judgement, NULL);
    self.status = atoi(judgement + strcspn(judgement, " "));
    self.json = take_if(text, "json ");
    lv_text csv = {.pool = &pool};
    for (const char *row = NULL; (row = take_if(text, "csv ")) != NULL;) {
        lv_text_add(&csv, "%s\n", row);
    }
    self.csv = csv.characters;
    return self;
}

/* Rows as objects, with the keys of the header. */
static cJSON *rows_of(const char *csv)
{
    cJSON *rows = cJSON_CreateArray();
    const char *header = take_line(&csv);
    while (*csv != '\0') {
        cJSON *row = cJSON_CreateObject();
        cJSON_AddItemToArray(rows, row);
        const char *names = header, *cells = take_line(&csv);
        for (const char *name = NULL, *cell = NULL;
             (name = csv_next_cell(&names)) != NULL && (cell = csv_next_cell(&cells)) != NULL;) {
            char *end = NULL;
            const double number = strtod(cell, &end);
            cJSON_AddItemToObject(row, name,
                                  *cell == '\0'  ? cJSON_CreateNull()
                                  : *end == '\0' ? cJSON_CreateNumber(number)
                                                 : cJSON_CreateString(cell));
        }
    }
    return rows;
}

static bool is_sentence(const cJSON *item)
{
    size_t words = 1;
    for (const char *c = cJSON_IsString(item) ? item->valuestring : ""; *c != '\0'; c++) {
        words += *c == ' ';
    }
    return words > LONGEST_TERM;
}

/* Of a sweep's status, such as "work limit: ...", the words before the colon are promised. */
static bool keeps_text(const cJSON *old, const char *text)
{
    const size_t term = strcspn(old->valuestring, ":");
    if (old->string != NULL && strncmp(old->string, "status", strlen("status")) == 0) {
        return strncmp(old->valuestring, text, term + 1) == 0;
    }
    const bool is_serial_number = old->valuestring[strspn(old->valuestring, "0123456789")] == '\0';
    return is_sentence(old) || is_serial_number || strcmp(old->valuestring, text) == 0;
}

static bool keeps_value(const promise *rule, const cJSON *old, const cJSON *now)
{
    if (cJSON_IsNumber(old) && cJSON_IsNumber(now)) {
        const double a = old->valuedouble, b = now->valuedouble;
        return rule->is_shape || a == b ||
               (isfinite(a) && fabs(a - b) <= rule->tolerance * fabs(a) + negligible);
    }
    if (cJSON_IsString(old) && cJSON_IsString(now)) {
        return keeps_text(old, now->valuestring);
    }
    return old->type == now->type || (rule->is_shape && cJSON_IsBool(old) && cJSON_IsBool(now));
}

static const char *brief(const cJSON *item)
{
    char *text = cJSON_PrintUnformatted(item);
    const char *copy = lv_pool_format(&pool, "%.200s", text);
    cJSON_free(text);
    return copy;
}

static const char *find_break(const promise *rule, const cJSON *old, const cJSON *now);

static bool has_match(const promise *rule, const cJSON *old, const cJSON *array)
{
    const cJSON *item = array->child;
    while (item != NULL && find_break(rule, old, item) != NULL) {
        item = item->next;
    }
    return item != NULL;
}

static const char *find_break_in_array(const promise *rule, const cJSON *old, const cJSON *now)
{
    const int count = cJSON_GetArraySize(old);
    const bool is_prose = is_sentence(count > 0 ? old->child : now->child); /* warnings */
    if (!rule->is_shape && !is_prose && count != cJSON_GetArraySize(now)) {
        return lv_pool_format(&pool, " has %d items, not %d", cJSON_GetArraySize(now), count);
    }
    for (int k = 0; k < count && !is_prose; k++) {
        const cJSON *item = cJSON_GetArrayItem(old, k);
        if (rule->is_shape && !has_match(rule, item, now)) {
            return lv_pool_format(&pool, " has nothing like %s", brief(item));
        }
        const char *found =
            rule->is_shape ? NULL : find_break(rule, item, cJSON_GetArrayItem(now, k));
        if (found != NULL) {
            return lv_pool_format(&pool, "/%d%s", k, found);
        }
    }
    return NULL;
}

/* The path to something in `old` that `now` has lost or changed, and how; or NULL. */
static const char *find_break(const promise *rule, const cJSON *old, const cJSON *now)
{
    if (now == NULL) {
        return " is missing";
    }
    if (!keeps_value(rule, old, now)) {
        return lv_pool_format(&pool, " is %s, not %s", brief(now), brief(old));
    }
    if (cJSON_IsArray(old)) {
        return find_break_in_array(rule, old, now);
    }
    for (const cJSON *member = old->child; member != NULL; member = member->next) {
        const char *found =
            find_break(rule, member, cJSON_GetObjectItemCaseSensitive(now, member->string));
        if (found != NULL) {
            return lv_pool_format(&pool, "/%s%s", member->string, found);
        }
    }
    return NULL;
}

/* Runs the line in the copy of a release's folder. How it breaks the promise; or NULL. */
static const char *try_promise(const char *release, const promise *self)
{
    const outcome result =
        shell("cd %s && program() { '" BINARY_DIR "/tests/program_%s'; } && { %s\n}", release,
              release, self->line);
    if (result.status != self->status) {
        return lv_pool_format(&pool, "exit %d, not %d: %s", result.status, self->status,
                              result.err);
    }
    if (self->status == 2 && result.out[0] != '\0') {
        return "a refusal wrote output";
    }
    if ((self->status == 0 ? result.out : result.err)[0] == '\0') {
        return "it says nothing";
    }
    if (self->csv == NULL && self->json == NULL) {
        return NULL;
    }
    cJSON *old = self->csv != NULL ? rows_of(self->csv) : cJSON_Parse(self->json);
    cJSON *now =
        self->csv != NULL ? rows_of(result.out) : cJSON_ParseWithOpts(result.out, NULL, true);
    assert_non_null(old);
    const char *found = find_break(self, old, now);
    cJSON_Delete(old);
    cJSON_Delete(now);
    return found != NULL ? lv_pool_format(&pool, "output%s", found) : NULL;
}

/* Whether a line that succeeds has a call with this "COMMAND --flag" or "COMMAND --flag choice". */
static bool is_tried(const char *flag, const char *transcript)
{
    const int length = (int)strcspn(flag, " ");
    const char *command = lv_pool_format(&pool, "lvsim %.*s ", length, flag);
    const char *words = lv_pool_format(&pool, "%s ", flag + length);
    while (*transcript != '\0') {
        const promise one = take_promise(&transcript);
        const char *call = strstr(one.line, command);
        if (call != NULL && one.status == 0 &&
            strstr(lv_pool_format(&pool, "%s ", call), words) != NULL) {
            return true;
        }
    }
    return false;
}

static const char *transcript_of(const char *release)
{
    return output_of("grep . %s/transcript", release);
}

static int copy_releases(void **state)
{
    const outcome result = shell("cp -R '" SOURCE_DIR "'/tests/release/[0-9]* . && ls -d [0-9]*");
    *state = lv_pool_format(&pool, "%s", result.out);
    return result.status;
}

static void every_release_is_kept_to(void **state)
{
    size_t broken = 0;
    for (const char *releases = *state; *releases != '\0';) {
        const char *release = take_line(&releases);
        for (const char *text = transcript_of(release); *text != '\0';) {
            const promise one = take_promise(&text);
            const char *found = try_promise(release, &one);
            if (found != NULL) {
                print_error("%s: %s\n", release, one.line);
                print_error("    %s\n", found);
                broken++;
            }
        }
    }
    assert_int_equal(broken, 0);
}

static void every_flag_in_a_release_s_help_is_tried(void **state)
{
    for (const char *releases = *state; *releases != '\0';) {
        const char *release = take_line(&releases);
        const char *transcript = transcript_of(release);
        for (const char *flags = output_of("grep . %s/flags", release); *flags != '\0';) {
            const char *flag = take_line(&flags);
            if (!is_tried(flag, transcript)) {
                fail_msg("%s: nothing tries lvsim %s", release, flag);
            }
        }
    }
    const char *other = "$ lvsim run m.json --log10\nexit 0\n$ lvsim run m.json --plot\nexit 2\n";
    assert_false(is_tried("run --log", other) || is_tried("fit --log10", other) ||
                 is_tried("run --plot", other));
}

#define RUN "$ lvsim run examples/logistic.json --set r=0 --set time.step=30"

/* Records that no release made, each with what the guard must say of it. */
static void a_broken_promise_is_caught(void **state)
{
    (void)state;
    const char *const spoilt[][2] = {
        {RUN "\n1e-6 0\ncsv N\ncsv 2\ncsv 2.000001", NULL},
        {RUN "\n1e-6 0\ncsv N\ncsv 2\ncsv 2.00001", ", not 2.00001"},
        {RUN "\n1e-6 0\ncsv N\ncsv 2", "has 2 items, not 1"},
        {RUN "\n1e-6 0\ncsv time\ncsv 0\ncsv 30", "/0/time is missing"},
        {RUN "\nshape 0\ncsv t,M\ncsv 0,2", "has nothing like"},
        {RUN "\nshape 0\njson {}", "output is missing"},
        {RUN " --format json\nshape 0\njson {'states': {'N': [7]}}", NULL},
        {RUN " --format json\nshape 0\njson {'states': {'M': [2]}}", "/states/M is missing"},
        {RUN " --format json\nshape 0\njson {'species': 'N'}", "/species is ["},
        {RUN " --format json\nshape 0\njson {'species': ['M']}", "has nothing like"},
        {RUN " --gone\nexit 0", "exit 2, not 0"},
        {RUN "\nexit 1", "exit 0, not 1"},
        {RUN " > /dev/null\nexit 0", "says nothing"},
    };
    for (size_t k = 0; k < LV_COUNT(spoilt); k++) {
        const char *text = quoted("%s", spoilt[k][0]);
        const promise one = take_promise(&text);
        const char *found = try_promise("1.0.0", &one);
        assert_contains(found != NULL ? found : "kept",
                        spoilt[k][1] != NULL ? spoilt[k][1] : "kept");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_release_is_kept_to),
        cmocka_unit_test(every_flag_in_a_release_s_help_is_tried),
        cmocka_unit_test(a_broken_promise_is_caught),
    };
    const int failures = cmocka_run_group_tests(tests, copy_releases, NULL);
    lv_pool_free(&pool);
    return failures;
}
