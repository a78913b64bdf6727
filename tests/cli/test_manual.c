/* The manual is true: the commands that it shows give the output that it quotes. */
#include "support/test.h"

#include <string.h>

/* Whether `text` is `pattern`, in which "..." stands for anything. */
static bool matches(const char *pattern, const char *text)
{
    const char *gap = strstr(pattern, "...");
    if (gap == NULL) {
        return strcmp(pattern, text) == 0;
    }
    const size_t length = (size_t)(gap - pattern);
    if (strncmp(pattern, text, length) != 0) {
        return false;
    }
    for (text += length; !matches(gap + 3, text); text++) {
        if (*text == '\0') {
            return false;
        }
    }
    return true;
}

static const char *next_line(const char *line)
{
    line += strcspn(line, "\n");
    return line + (*line == '\n');
}

static bool starts(const char *line, const char *with)
{
    return strncmp(line, with, strlen(with)) == 0;
}

/* Runs the command on a line that starts with "$ ", and returns the line after its output. */
static const char *check_command(const char *page, const char *line)
{
    const char *command = line + 2;
    do {
        line = next_line(line);
    } while (line[-2] == '\\');
    const char *expected = line;
    while (*line != '\0' && !starts(line, "$ ") && !starts(line, "```")) {
        line = next_line(line);
    }
    lv_pool pool = {0};
    const outcome result = shell("{ %.*s} 2>&1", (int)(expected - command), command);
    const bool same =
        matches(lv_pool_string(&pool, expected, (size_t)(line - expected)), result.out);
    lv_pool_free(&pool);
    if (!same) {
        fail_msg("%s: %.*sgave:\n%.4000s", page, (int)(expected - command), command, result.out);
    }
    return line;
}

static void console_blocks_show_real_output(void **state)
{
    size_t checked = 0;
    for (const char *pages = output_of("ls " SOURCE_DIR "/README.md " SOURCE_DIR "/docs/*.md");
         *pages != '\0'; pages = next_line(pages)) {
        const char *page = quoted("%.*s", (int)strcspn(pages, "\n"), pages);
        bool inside = false;
        for (const char *line = output_of("cat '%s'", page); *line != '\0';) {
            if (starts(line, "```")) {
                inside = starts(line, "```console");
            }
            const bool is_command = inside && starts(line, "$ ");
            line = is_command ? check_command(page, line) : next_line(line);
            checked += is_command;
        }
    }
    assert_true(checked > 0);
}

static void the_catalogue_suggests_commands_that_work(void **state)
{
    const char *rows =
        output_of("sed -n 's/^| `\\([a-z0-9-]*\\)` .*| `\\(.*\\)` |$/lvsim example \\1 "
                  "| lvsim \\2/p' " SOURCE_DIR "/docs/examples.md");
    const bool can_plot = shell("command -v gnuplot").status == 0;
    assert_int_equal(csv_rows(rows), csv_rows(output_of("lvsim example")));
    for (; *rows != '\0'; rows = next_line(rows)) {
        const char *command = quoted("%.*s", (int)strcspn(rows, "\n"), rows);
        if (can_plot || strstr(command, "--plot") == NULL) {
            assert_true(strlen(output_of("%s", command)) > 0);
        }
    }
}

/* The mutualists of the second model diverge at t = 1.54, after some rows that are right. */
static void the_r_snippet_stops_when_lvsim_fails(void **state)
{
    if (shell("Rscript -e 'library(jsonlite)'").status != 0) {
        skip();
    }
    output_of("mkdir r && sed -n '/^```r$/,/^```$/p' " SOURCE_DIR "/docs/commands.md | "
              "grep -v '^```' > r/snippet.R && cp examples/competition.json r/model.json");
    assert_contains(output_of("cd r && Rscript snippet.R"), "coexistence");
    write_file("r/model.json",
               quoted("{'model': 'glv', 'initial': 1, 'time': {'end': 2}, "
                      "'parameters': {'r': [1, 0.5], 'A': [[-1, 1.5], [1, -0.75]]}}"));
    const outcome failed = shell("cd r && Rscript snippet.R");
    assert_int_equal(failed.status, 1);
    assert_contains(failed.err, "lvsim failed with status 1");
}

static void links_lead_somewhere(void **state)
{
    assert_string_equal(
        output_of("cd " SOURCE_DIR "; for page in README.md docs/*.md; do "
                  "grep -o '](\\([^):#]*\\)[)#]' $page | sed 's/^](//; s/.$//' | while read -r to; "
                  "do [ -e \"$(dirname $page)/$to\" ] || echo \"$page: $to\"; done; done"),
        "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(console_blocks_show_real_output),
        cmocka_unit_test(the_catalogue_suggests_commands_that_work),
        cmocka_unit_test(the_r_snippet_stops_when_lvsim_fails),
        cmocka_unit_test(links_lead_somewhere),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
