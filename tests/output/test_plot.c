#include "support/test.h"

#include "numerics/random.h"
#include "output/plot/layout.h"
#include "output/plot/series.h"

#include <string.h>

static const char *draw(lv_figure *figure, const char *name)
{
    lv_error err;
    assert_ok(lv_figure_write(figure, write_file(name, ""), &err), &err);
    return name;
}

static void need_gnuplot(void)
{
    if (shell("command -v gnuplot").status != 0) {
        skip();
    }
}

static lv_drawn_axis axis_for(const double *first, const double *second, size_t count)
{
    lv_plot_extent extent = lv_plot_extent_empty();
    lv_plot_extent_add(&extent, first, count, 1);
    lv_plot_extent_add(&extent, second, count, 1);
    return lv_drawn_axis_fit(&(lv_axis){.scale = LV_SCALE_AUTO}, &extent, 0);
}

static void an_axis_is_logarithmic_only_where_that_shows_more(void **state)
{
    (void)state;
    static const double winner[] = {2, 50, 100}, loser[] = {2, 20, 1e-200};
    assert_false(axis_for(winner, loser, 3).log);
    assert_true(axis_for(winner, (const double[]){0.1, 0.2, 0.1}, 3).log);
    assert_false(axis_for(winner, (const double[]){0.1, -0.2, 0.1}, 3).log);
    const lv_drawn_axis trough = axis_for((const double[]){1, 1e-9, 1}, loser, 3);
    assert_true(trough.log);
    assert_close(trough.low, 1e-9, 1e-12);
    assert_near(lv_drawn_axis_fraction(&trough, lv_drawn_axis_value(&trough, 0.3)), 0.3, 1e-12);
}

static void thinning_keeps_every_peak_and_both_ends(void **state)
{
    (void)state;
    lv_figure figure = {0};
    lv_panel *panel = lv_figure_panel(&figure, NULL, (lv_axis){0}, (lv_axis){0});
    lv_layer *line = lv_panel_add(panel, LV_LAYER_LINE, (lv_style){0});
    lv_series series = lv_series_make(&figure.pool, 2);
    for (int i = 0; i <= 300000; i++) {
        lv_series_add(&series, i, (const double[]){-1, i % 1000 == 7 ? 5 : 0});
    }
    lv_series_draw(&series, 1, line);
    size_t peaks = 0;
    for (size_t i = 1; i < line->count; i++) {
        peaks += line->values[2 * i + 1] == 5;
        assert_true(line->values[2 * i] > line->values[2 * i - 2]);
    }
    assert_int_equal(peaks, 300);
    assert_in_range(line->count, 2, 8200);
    assert_exact(line->values[0], 0);
    assert_exact(line->values[2 * line->count - 2], 300000);
    lv_pool_free(&figure.pool);
}

static const char *draw_words(const char *text, const char *name)
{
    lv_figure figure = {.title = text};
    lv_panel *panel = lv_figure_panel(&figure, text, (lv_axis){text}, (lv_axis){text});
    lv_panel_mark(panel, (lv_style){text, .marker = LV_MARKER_CIRCLE}, 1, 1, text);
    lv_panel_mark(panel, (lv_style){"<b>&#x]]>\nexit"}, 2, 2, NULL);
    return draw(&figure, name);
}

static void words_stay_literal(void **state)
{
    (void)state;
    need_gnuplot();
    static const char text[] = "'a_1^2' \"b\" `touch ran` @c \\n 5%d 捕食者 \\";
    const char *svg = output_of("cat %s", draw_words(text, "words.svg"));
    size_t count = 0;
    for (const char *at = strstr(svg, text); at != NULL; at = strstr(at + 1, text)) {
        count++;
    }
    assert_true(count >= 6);
    assert_contains(svg, "&lt;b>&amp;#\u2060x]]\u2060> exit");
    output_of("gnuplot '%s' && test -s '|touch ran.png'", draw_words(text, "|touch ran.gp"));
    output_of("test ! -e ran && test ! -e ran.png");
}

static void add_maps(lv_figure *figure, size_t side)
{
    static const char *const categories[] = {"first", "unused", "third"};
    double *nodes = LV_NEW(&figure->pool, double, side);
    double *values = LV_NEW(&figure->pool, double, side *side);
    for (size_t i = 0; i < side * side; i++) {
        nodes[i % side] = (double)(side - i % side);
        values[i] = i == 0 ? NAN : 2.0 * (i > side);
    }
    const lv_axis x = {"K", LV_SCALE_LOG}, y = {"gamma"};
    lv_map map = {side, side, nodes, nodes, values, .colour = {"heat", LV_SCALE_AUTO}};
    lv_panel_map(lv_figure_panel(figure, NULL, x, y), &map);
    map.categories = categories;
    map.category_count = LV_COUNT(categories);
    lv_panel_map(lv_figure_panel(figure, NULL, x, y), &map);
}

static void add_layers(lv_figure *figure)
{
    lv_panel *panel =
        lv_figure_panel(figure, "layers", (lv_axis){"t"}, (lv_axis){"N", LV_SCALE_LOG});
    for (int k = 0; k < LV_MOST_LEGEND_ENTRIES; k++) {
        const lv_style style = {quoted("s%d", k), k - 2, k % 3, k % 3, k % 8};
        lv_layer *layer = k % 2 == 0 ? lv_panel_add(panel, LV_LAYER_LINE, style)
                                     : lv_panel_add(panel, LV_LAYER_POINTS, style);
        lv_layer_add(layer, 0, 1);
        lv_layer_add(layer, 1, pow(10, -k));
        lv_layer_break(layer);
        lv_layer_add(layer, 2, 0);
    }
    lv_layer_add_band(lv_panel_add(panel, LV_LAYER_BAND, (lv_style){0}), 1, -1, 2);
    lv_layer_add_arrow(lv_panel_add(panel, LV_LAYER_ARROWS, (lv_style){0}), 1, 1, 0.1, 0.1);
}

static const char *draw_everything(const char *name)
{
    lv_figure figure = {0};
    add_maps(&figure, 4);
    add_maps(&figure, 60);
    add_layers(&figure);
    return draw(&figure, name);
}

static void draws_everything_in_every_format(void **state)
{
    (void)state;
    need_gnuplot();
    assert_string_equal(output_of("head -c 4 %s", draw_everything("all.PNG")), "\x89PNG");
    assert_string_equal(output_of("head -c 4 %s", draw_everything("all.pdf")), "%PDF");
    const char *svg = output_of("cat %s", draw_everything("all.svg"));
    assert_contains(svg, ">third<");
    assert_contains(svg, ">and 2 more<");
    assert_null(strstr(svg, "unused"));
}

static void draws_degenerate_data(void **state)
{
    (void)state;
    need_gnuplot();
    static const double values[] = {0, 5, -5, 1e-320, 1.7e308, NAN};
    lv_figure figure = {0};
    lv_error err;
    assert_false(lv_figure_write(&figure, write_file("none.svg", ""), &err));
    for (size_t i = 0; i < 2 * LV_COUNT(values); i++) {
        const lv_axis axis = {"flat", i % 2 == 0 ? LV_SCALE_LINEAR : LV_SCALE_LOG};
        const double value = values[i / 2];
        lv_layer_add(
            lv_panel_add(lv_figure_panel(&figure, NULL, axis, axis), LV_LAYER_LINE, (lv_style){0}),
            value, value);
        lv_panel_map(lv_figure_panel(&figure, NULL, axis, axis),
                     &(lv_map){1, 1, &value, &value, &value, .colour = axis});
    }
    assert_contains(output_of("cat %s", draw(&figure, "flat.svg")), "</svg>");
}

static void labels_of_near_marks_do_not_overlap(void **state)
{
    (void)state;
    lv_figure figure = {0};
    const lv_axis unit = {.low = 0, .high = 1};
    lv_panel *panel = lv_figure_panel(&figure, NULL, unit, unit);
    lv_panel_mark(panel, (lv_style){0}, 0.99, 0.5, "fold");
    lv_panel_mark(panel, (lv_style){0}, 0.98, 0.5, "Hopf");
    lv_plot_layout layout;
    lv_error err;
    lv_rectangle places[2];
    assert_ok(lv_plot_layout_init(&layout, &figure, false, &err), &err);
    lv_frame_place_labels(&layout.frames[0], places);
    assert_true(fabs(places[0].bottom - places[1].bottom) >= 1);
    assert_true(places[0].left + places[0].width <= layout.frames[0].area.width);
    lv_pool_free(&figure.pool);
}

static void a_map_is_padded_by_half_of_its_outermost_gaps(void **state)
{
    (void)state;
    static const double x[] = {1, 50, 5, 100, 20}, y[] = {12, 10, 20}, values[15];
    lv_figure figure = {0};
    lv_panel_map(lv_figure_panel(&figure, NULL, (lv_axis){"x"}, (lv_axis){"y"}),
                 &(lv_map){LV_COUNT(x), LV_COUNT(y), x, y, values});
    lv_plot_layout layout;
    lv_error err;
    assert_ok(lv_plot_layout_init(&layout, &figure, false, &err), &err);
    assert_near(layout.frames[0].x.low, 0, 0);
    assert_close(layout.frames[0].x.high, 125, 1e-12);
    assert_close(layout.frames[0].y.low, 9, 1e-12);
    assert_close(layout.frames[0].y.high, 24, 1e-12);
    lv_pool_free(&figure.pool);
}

static lv_pool texts;

static const char *random_text(lv_random *random)
{
    static const char *const pieces[] = {
        "\"", "'",   "\\", "`", "@", "0", "1", "7", "42",   "2019", "n",  "U+221E",
        "U+", "a b", "&",  "<", ">", "#", "x", ";", "amp;", "$",    "%",  "%s",
        "{",  "}",   "_",  "^", "~", "/", ",", "]", "!--",  "é",    "捕", "🦊"};
    const char *text = "";
    for (uint64_t count = 1 + lv_random_bits(random) % 5; count > 0; count--) {
        text =
            lv_pool_format(&texts, "%s%s", text, pieces[lv_random_bits(random) % LV_COUNT(pieces)]);
    }
    return text;
}

/* An XML parser must accept the figure, and find each text in it as it was given. */
static void any_text_is_read_back_from_the_svg(void **state)
{
    need_gnuplot();
    write_file("texts.py",
               "import sys, xml.etree.ElementTree as tree\n"
               "for node in tree.parse(sys.argv[1]).iterfind('.//{*}text'):\n"
               "    print('[' + ''.join(node.itertext()).strip().replace('\\u2060', '') + ']')\n");
    lv_random random = lv_random_start(2019, 0);
    for (int trial = 0; trial < 12; trial++) {
        const char *words[25];
        for (size_t k = 0; k < LV_COUNT(words); k++) {
            words[k] = trial + k == 0 ? "Site \"2019\"" : random_text(&random);
        }
        lv_figure figure = {.title = words[0]};
        for (const char **w = words + 1; w < words + LV_COUNT(words); w += 6) {
            const double one = 1;
            lv_panel *panel = lv_figure_panel(&figure, w[0], (lv_axis){w[1]}, (lv_axis){w[2]});
            lv_panel_mark(panel, (lv_style){w[3]}, 1, 1, w[4]);
            lv_panel_map(panel, &(lv_map){1, 1, &one, &one, &one, .colour = {w[5]}});
        }
        const char *found = output_of("PYTHONUTF8=1 python3 texts.py %s", draw(&figure, "any.svg"));
        for (size_t k = 0; k < LV_COUNT(words); k++) {
            assert_contains(found, lv_pool_format(&texts, "[%s]", words[k]));
        }
    }
    lv_pool_free(&texts);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_axis_is_logarithmic_only_where_that_shows_more),
        cmocka_unit_test(thinning_keeps_every_peak_and_both_ends),
        cmocka_unit_test(words_stay_literal),
        cmocka_unit_test(a_map_is_padded_by_half_of_its_outermost_gaps),
        cmocka_unit_test(draws_everything_in_every_format),
        cmocka_unit_test(draws_degenerate_data),
        cmocka_unit_test(labels_of_near_marks_do_not_overlap),
        cmocka_unit_test(any_text_is_read_back_from_the_svg),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
