/* A model as a file for lvsim, in the form in which its kind is usually typed. The states are x1,
 * x2 and so on. A failed write shows when the file is closed. */
#include "model.h"

#include <stdarg.h>

/* Writes with each ' turned into ". */
__attribute__((format(printf, 2, 3))) static void put(FILE *file, const char *format, ...)
{
    char text[256];
    va_list args;
    va_start(args, format);
    (void)vsnprintf(text, sizeof text, format, args);
    va_end(args);
    for (const char *c = text; *c != '\0'; c++) {
        (void)fputc(*c == '\'' ? '"' : *c, file);
    }
}

static const char *comma(size_t index)
{
    return index > 0 ? ", " : "";
}

static void put_seasonal(const model *m, size_t i, double mean, FILE *file)
{
    put(file, "%.12g", mean);
    if (m->traits[i].amplitude > 0) {
        put(file, "*(1 + %.12g*sin(2*pi*t/%.12g + %.12g))", m->traits[i].amplitude, m->period,
            m->traits[i].phase);
    }
}

static void put_lotka_volterra(const model *m, FILE *file)
{
    const bool is_glv = m->form == FORM_GLV;
    put(file, "'model': '%s',\n'parameters': {\n  'r': [", is_glv ? "glv" : "competition");
    for (size_t i = 0; i < m->n; i++) {
        put(file, "%s%.12g", comma(i), m->traits[i].r);
    }
    put(file, "],\n");
    for (size_t i = 0; !is_glv && i < m->n; i++) {
        const char *quote = m->period > 0 ? "'" : "";
        put(file, "  'K%zu': %s", i + 1, quote);
        put_seasonal(m, i, m->traits[i].capacity * m->unit, file);
        put(file, "%s,\n", quote);
    }
    put(file, "  '%s': [", is_glv ? "A" : "alpha");
    for (size_t i = 0; i < m->n; i++) {
        put(file, "%s\n    [", i > 0 ? "," : "");
        for (size_t j = 0; j < m->n; j++) {
            put(file, "%s%.12g", comma(j), m->effect_of[j][i] / (is_glv ? m->unit : 1));
        }
        put(file, "]");
    }
    put(file, "]\n},\n");
}

/* The terms of row i of Ax, each with its sign. */
static void put_effects_on(const model *m, size_t i, FILE *file)
{
    for (size_t j = 0; j < m->n; j++) {
        if (m->effect_of[j][i] != 0) {
            put(file, " %+.12g*x%zu", m->effect_of[j][i], j + 1);
        }
    }
}

static void put_game(const model *m, FILE *file)
{
    put(file, "'model': 'custom',\n'let': {\n");
    for (size_t i = 0; i < m->n; i++) {
        put(file, "  'f%zu': '0", i + 1);
        put_effects_on(m, i, file);
        put(file, "',\n");
    }
    put(file, "  'fbar': '");
    for (size_t i = 1; i <= m->n; i++) {
        put(file, "%sx%zu*f%zu", i > 1 ? " + " : "", i, i);
    }
    put(file, "'\n},\n'equations': {");
    for (size_t i = 1; i <= m->n; i++) {
        put(file, "%s\n  'x%zu': 'x%zu*(f%zu - fbar)'", i > 1 ? "," : "", i, i, i);
    }
    put(file, "\n},\n");
}

static void put_encounters(const model *m, const feeding_link *link, FILE *file)
{
    put(file, "%.12g*x%zu%s", link->attack, link->food + 1, m->is_sigmoid ? "^2" : "");
}

/* Defines F and D for each consumer. */
static void put_responses(const model *m, FILE *file)
{
    for (size_t i = m->producers; i < m->living; i++) {
        put(file, "%s\n  'F%zu': '", i > m->producers ? "," : "", i + 1);
        for (size_t k = 0, terms = 0; k < m->link_count; k++) {
            if (m->links[k].consumer == i) {
                put(file, "%s", terms++ > 0 ? " + " : "");
                put_encounters(m, &m->links[k], file);
            }
        }
        put(file, "',\n  'D%zu': '1 + %.12g*F%zu", i + 1, m->traits[i].handling, i + 1);
        if (m->traits[i].interference > 0) {
            put(file, " + %.12g*x%zu", m->traits[i].interference, i + 1);
        }
        put(file, "'");
    }
}

static void put_births(const model *m, size_t i, FILE *file)
{
    const species_traits *traits = &m->traits[i];
    if (i >= m->producers) {
        put(file, "%.12g*F%zu/D%zu", traits->efficiency, i + 1, i + 1);
    } else {
        put_seasonal(m, i, traits->r, file);
    }
    if (traits->half_saturation > 0) {
        put(file, "*x%zu/(%.12g + x%zu)", m->living + 1, traits->half_saturation, m->living + 1);
    }
    if (traits->allee > 0) {
        put(file, "*x%zu/(x%zu + %.12g)", i + 1, i + 1, traits->allee);
    }
}

static void put_living(const model *m, size_t i, FILE *file)
{
    put(file, "%s\n  'x%zu': 'x%zu*(", i > 0 ? "," : "", i + 1, i + 1);
    put_births(m, i, file);
    if (m->traits[i].death > 0) {
        put(file, " - %.12g", m->traits[i].death);
    }
    put_effects_on(m, i, file);
    put(file, ")");
    for (const feeding_link *link = m->links; link < m->links + m->link_count; link++) {
        if (link->food == i) {
            put(file, " - ");
            put_encounters(m, link, file);
            put(file, "*x%zu/D%zu", link->consumer + 1, link->consumer + 1);
        }
    }
    put(file, "'");
}

static void put_waste(const model *m, FILE *file)
{
    put(file, ",\n  'waste': '");
    for (size_t i = 0; i < m->living; i++) {
        put(file, "%s%.12g*x%zu", i > 0 ? " + " : "", m->traits[i].death, i + 1);
        if (m->effect_of[i][i] != 0) {
            put(file, " + %.12g*x%zu^2", -m->effect_of[i][i], i + 1);
        }
        if (i >= m->producers) {
            put(file, " + (1 - %.12g)*x%zu*F%zu/D%zu", m->traits[i].efficiency, i + 1, i + 1,
                i + 1);
        }
    }
    put(file, "'");
}

static void put_pools(const model *m, FILE *file)
{
    if (m->n > m->living + 1) {
        put(file, ",\n  'x%zu': 'waste - %.12g*x%zu'", m->n, m->recycling, m->n);
        put(file, ",\n  'x%zu': '%.12g*x%zu", m->living + 1, m->recycling, m->n);
    } else {
        put(file, ",\n  'x%zu': 'waste", m->n);
    }
    for (size_t i = 0; i < m->producers; i++) {
        put(file, " - x%zu*", i + 1);
        put_births(m, i, file);
    }
    put(file, "'");
}

static void put_web(const model *m, FILE *file)
{
    put(file, "'model': 'custom',\n'let': {");
    put_responses(m, file);
    if (m->form == FORM_NUTRIENT) {
        put_waste(m, file);
    }
    put(file, "\n},\n'equations': {");
    for (size_t i = 0; i < m->living; i++) {
        put_living(m, i, file);
    }
    if (m->form == FORM_NUTRIENT) {
        put_pools(m, file);
    }
    put(file, "\n},\n");
}

void model_write(const model *m, FILE *file)
{
    put(file, "{\n");
    if (m->form == FORM_COMPETITION || m->form == FORM_GLV) {
        put_lotka_volterra(m, file);
    } else if (m->form == FORM_GAME) {
        put_game(m, file);
    } else {
        put_web(m, file);
    }
    put(file, "'species': [");
    for (size_t i = 0; i < m->n; i++) {
        put(file, "%s'x%zu'", comma(i), i + 1);
    }
    put(file, "],\n'initial': [");
    for (size_t i = 0; i < m->n; i++) {
        put(file, "%s%.12g", comma(i), m->initial[i] * m->unit);
    }
    put(file, "],\n'time': {'end': 1000}\n}\n");
}
