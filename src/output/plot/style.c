#include "output/plot/gnuplot.h"

#include "base/names.h"
#include "base/utf8.h"

#include <string.h>

/* In double quotes gnuplot runs `commands`, and its scanner miscounts doubled single quotes, so
 * whatever it treats specially is written as an octal escape. That has three digits, or
 * four if the first is 0. */
void lv_gnuplot_string(lv_sink *out, const char *text, size_t longest)
{
    text = text != NULL ? text : "";
    const char *start = text, *end = text + strlen(text);
    lv_sink_print(out, "\"");
    for (size_t count = 0; text < end && count < longest; count++) {
        const size_t length = lv_utf8_length(text, (size_t)(end - text));
        if (text - start >= 2 && (!strncmp(text - 2, "]]>", 3) || !strncmp(text - 2, "&#x", 3))) {
            lv_sink_print(out, "\xE2\x81\xA0"); /* an invisible joiner: SVG would get these raw */
        }
        if (length == 0 || (unsigned char)*text < ' ' || *text == '\x7F') {
            lv_sink_print(out, length == 0 ? "?" : " ");
        } else if (strchr("\"\\`@", *text) != NULL) {
            lv_sink_print(out, *text < 0100 ? "\\%04o" : "\\%03o", (unsigned)*text);
        } else {
            lv_sink_write(out, text, length);
        }
        text += length > 0 ? length : 1;
    }
    lv_sink_print(out, "%s\"", text < end ? "..." : "");
}

void lv_gnuplot_text(lv_sink *out, const char *command, const char *text, size_t longest)
{
    lv_sink_print(out, "%s ", command);
    lv_gnuplot_string(out, text, longest);
    lv_sink_print(out, " noenhanced");
}

static unsigned blend(unsigned colour, unsigned other, unsigned percent)
{
    unsigned mixed = 0;
    for (unsigned shift = 0; shift < 24; shift += 8) {
        const unsigned a = colour >> shift & 0xFF, b = other >> shift & 0xFF;
        mixed |= (a * (100 - percent) + b * percent) / 100 << shift;
    }
    return mixed;
}

/* Six colours of Okabe and Ito's palette, then six of Paul Tol's "muted". A second round is
 * darker. */
static unsigned rgb_of(int colour)
{
    static const unsigned palette[] = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9,
                                       0x332288, 0x999933, 0x882255, 0x44AA99, 0xDDCC77, 0xAA4499};
    if (colour < 0) {
        return colour == LV_BLACK ? 0x000000 : 0x8C8C8C;
    }
    const size_t round = (size_t)colour / LV_COUNT(palette);
    return blend(palette[(size_t)colour % LV_COUNT(palette)], 0x000000, round % 2 == 0 ? 0 : 45);
}

unsigned lv_plot_category_colour(size_t category)
{
    return blend(rgb_of((int)category), 0xFFFFFF, 25);
}

char lv_plot_symbol(size_t index)
{
    static const char symbols[] = "*#%=~sSzZvVwWnNuU";
    return symbols[index % (sizeof symbols - 1)];
}

static const struct {
    int point_type, backing;
    char symbol; /* on a terminal */
} markers[] = {
    [LV_MARKER_DISC] = {7, 0, 'O'},     [LV_MARKER_CIRCLE] = {6, 7, 'o'},
    [LV_MARKER_SQUARE] = {5, 0, 'H'},   [LV_MARKER_OPEN_SQUARE] = {4, 5, 'h'},
    [LV_MARKER_DIAMOND] = {13, 0, 'D'}, [LV_MARKER_OPEN_DIAMOND] = {12, 13, 'd'},
    [LV_MARKER_TRIANGLE] = {9, 0, 'A'}, [LV_MARKER_CROSS] = {2, 0, 'X'},
};

int lv_gnuplot_backing(lv_marker marker)
{
    return markers[marker].backing;
}

static void write_plain_style(lv_sink *out, const lv_layer *layer)
{
    const lv_style *style = &layer->style;
    char symbol = markers[style->marker].symbol;
    if (layer->kind == LV_LAYER_POINTS && style->colour > 0) {
        symbol = (char)('1' + (style->colour - 1) % 9);
    } else if (layer->kind == LV_LAYER_LINE && style->colour >= 0 && style->dash == LV_SOLID) {
        symbol = lv_plot_symbol((size_t)style->colour);
    } else if (layer->kind == LV_LAYER_LINE) {
        symbol = (char)(style->dash != LV_SOLID ? ':' : style->colour == LV_BLACK ? '+' : '.');
    }
    lv_sink_print(out, "with points pointtype '%c'", symbol);
}

void lv_gnuplot_style(lv_sink *out, const lv_layer *layer, bool plain_text)
{
    static const char *const dashes[] = {
        [LV_SOLID] = "solid", [LV_DASHED] = "(10,9)", [LV_DOTTED] = "(1,6)"};
    static const char *const widths[] = {
        [LV_WEIGHT_NORMAL] = "1.7", [LV_WEIGHT_THIN] = "0.8", [LV_WEIGHT_BOLD] = "2.6"};
    static const char *const sizes[] = {
        [LV_WEIGHT_NORMAL] = "0.8", [LV_WEIGHT_THIN] = "0.45", [LV_WEIGHT_BOLD] = "1.2"};
    const lv_style *style = &layer->style;
    unsigned colour = rgb_of(style->colour);
    if (plain_text) {
        write_plain_style(out, layer);
        return;
    }
    if (layer->kind == LV_LAYER_LINE) {
        colour = blend(colour, 0xFFFFFF, style->weight == LV_WEIGHT_THIN ? 20 : 0);
        lv_sink_print(out, "with lines linewidth %s dashtype %s", widths[style->weight],
                      dashes[style->dash]);
    } else if (layer->kind == LV_LAYER_BAND) {
        lv_sink_print(out, "with filledcurves fillstyle transparent solid 0.22 noborder");
    } else if (layer->kind == LV_LAYER_ARROWS) {
        colour = blend(colour, 0xFFFFFF, style->weight == LV_WEIGHT_THIN ? 40 : 0);
        lv_sink_print(out, "with vectors head filled size character %s,22 fixed linewidth 0.7",
                      style->weight == LV_WEIGHT_THIN ? "0.5" : "0.9");
    } else {
        const bool mark = layer->kind == LV_LAYER_MARK;
        lv_sink_print(out, "with points pointtype %d pointsize %s linewidth 1.3",
                      markers[style->marker].point_type,
                      sizes[mark ? LV_WEIGHT_BOLD : style->weight]);
    }
    lv_sink_print(out, " linecolor rgb '#%06X'", colour);
}
