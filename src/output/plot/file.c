/* From a figure and a name to a file. It is made in memory, and written only once it is whole. */
#include "output/plot/gnuplot.h"

#include "base/names.h"

#include <string.h>

typedef struct {
    const char *extension;
    lv_medium medium;
    bool is_script;
} format;

static const format *format_of(const char *path, lv_error *err)
{
    static const format terminal = {NULL, LV_MEDIUM_TEXT, false};
    static const format files[] = {{"png", LV_MEDIUM_PNG, false},
                                   {"svg", LV_MEDIUM_SVG, false},
                                   {"pdf", LV_MEDIUM_PDF, false},
                                   {"gp", LV_MEDIUM_PNG, true}};
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot != NULL && i < LV_COUNT(files); i++) {
        if (lv_names_match(&files[i].extension, 1, dot + 1) != LV_NONE) {
            return &files[i];
        }
    }
    if (strcmp(path, "-") == 0) {
        return &terminal;
    }
    lv_error_set(err, LV_BAD_INPUT,
                 "--plot %s: the name must end in .png, .svg, .pdf or .gp (a gnuplot script), or "
                 "be - for the terminal",
                 path);
    return NULL;
}

bool lv_plot_check(const char *path, lv_error *err)
{
    if (path == NULL) {
        return true;
    }
    const format *kind = format_of(path, err);
    return kind != NULL && (kind->medium == LV_MEDIUM_TEXT || lv_destination_check(path, err)) &&
           (kind->is_script || lv_gnuplot_find(err));
}

/* The "./" keeps gnuplot from taking a name that starts with | for a command. */
static const char *picture_name(lv_pool *pool, const char *script)
{
    const char *slash = strrchr(script, '/');
    const char *name = slash != NULL ? slash + 1 : script;
    return lv_pool_format(pool, "./%.*s.png", (int)(strrchr(name, '.') - name), name);
}

/* gnuplot pads each line with spaces, and leaves the last unended. */
static void write_trimmed(lv_sink *out, const char *text)
{
    while (text[strspn(text, " \n")] != '\0') {
        size_t length = strcspn(text, "\n");
        const char *next = text + length + (text[length] == '\n');
        while (length > 0 && text[length - 1] == ' ') {
            length--;
        }
        lv_sink_write(out, text, length);
        lv_sink_write(out, "\n", 1);
        text = next;
    }
}

bool lv_figure_write(lv_figure *self, const char *path, lv_error *err)
{
    const format *kind = format_of(path, err);
    if (kind == NULL) {
        lv_pool_free(&self->pool);
        return false;
    }
    lv_sink script = {0}, picture = {0}, trimmed = {0};
    const char *name = kind->is_script ? picture_name(&self->pool, path) : NULL;
    bool ok = lv_figure_script(self, kind->medium, name, &script, err) &&
              (kind->is_script || lv_gnuplot_run(lv_sink_contents(&script), &picture, err));
    lv_sink *result = kind->is_script ? &script : &picture;
    if (kind->medium == LV_MEDIUM_TEXT) {
        write_trimmed(&trimmed, lv_sink_contents(&picture));
        result = &trimmed;
    }
    ok = ok && lv_sink_check(&picture, err) && lv_sink_open(result, path, err);
    ok = lv_sink_close(&script, ok, err);
    ok = lv_sink_close(&picture, ok, err);
    lv_pool_free(&self->pool);
    *self = (lv_figure){0};
    return lv_sink_close(&trimmed, ok, err);
}
