#include "support/test.h"

#include "input/source.h"

#include <stdio.h>
#include <string.h>

#define BYTES(literal) (literal), sizeof(literal) - 1

static const char *repeated(const char *bytes, size_t length, size_t times)
{
    const char *path = write_file("text", "");
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    for (size_t i = 0; i < times; i++) {
        assert_int_equal(fwrite(bytes, 1, length, file), length);
    }
    assert_int_equal(fclose(file), 0);
    return path;
}

/* The file is long, and the piece odd in length, so that every character straddles a buffer. */
static void check_decodes(const char *bytes, size_t length, const char *expected)
{
    const size_t times = 70000;
    lv_pool pool = {0};
    lv_error err;
    char *text = NULL;
    assert_ok(lv_source_read(&pool, repeated(bytes, length, times), 1 << 24, "file", &text, &err),
              &err);
    assert_int_equal(strlen(text), times * strlen(expected));
    for (size_t i = 0; i < times; i++) {
        assert_memory_equal(text + i * strlen(expected), expected, strlen(expected));
    }
    lv_pool_free(&pool);
}

static void decodes_every_encoding_and_line_end(void **state)
{
    (void)state;
    check_decodes(BYTES("abcdefghi\r\nj\rk\n"), "abcdefghi\nj\nk\n");
    check_decodes(BYTES("\xEF\xBB\xBFé−🦊x\r\n"), "é−🦊x\n");
    check_decodes(BYTES("caf\xE9 \x96\x80"), "café –€");
    check_decodes(BYTES("\xFF\xFE\xE9\0\x3E\xD8\x8A\xDD\r\0\n\0x\0"), "é🦊\nx");
    check_decodes(BYTES("\xFE\xFF\0\xE9\xD8\x3E\xDD\x8A\0\r"), "é🦊\n");
    check_decodes(BYTES("a\0,\0\n\0"), "a,\n");
    check_decodes(BYTES("\0a\0,\0\n"), "a,\n");
}

static void check_unreadable(const char *path, const char *part)
{
    lv_pool pool = {0};
    lv_error err;
    char *text = NULL;
    assert_false(lv_source_read(&pool, path, 1 << 20, "model file", &text, &err));
    assert_int_equal(err.status, LV_BAD_INPUT);
    assert_contains(err.message, part);
    lv_pool_free(&pool);
}

static void names_what_it_cannot_read(void **state)
{
    (void)state;
    check_unreadable(repeated(BYTES("one line\nand\0another"), 1), "line 2: a NUL byte");
    check_unreadable(repeated(BYTES("\xE9\né\né"), 1), "line 1: UTF-8 is mixed");
    check_unreadable(repeated(BYTES("\xFF\xFEx\0y"), 1), "half a character");
    check_unreadable(repeated(BYTES("\xFF\xFE\x3E\xD8x\0"), 1), "broken UTF-16");
    check_unreadable(repeated(BYTES("PK\3\4"), 1), "a workbook or zip archive");
    check_unreadable(repeated(BYTES("12345678"), 131073), "limit for a model file is 1 MiB");
    check_unreadable(SOURCE_DIR "/absent", "No such file");
    check_unreadable(SOURCE_DIR, "directory");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decodes_every_encoding_and_line_end),
        cmocka_unit_test(names_what_it_cannot_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
