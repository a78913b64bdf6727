/* A system in words, with the user's own names. */

#include "base/date.h"
#include "base/number.h"
#include "base/text.h"
#include "expr/formula.h"
#include "model/family.h"
#include "model/symbol.h"
#include "output/model/write.h"

#include <string.h>

enum {
    MOST_WRITTEN_OUT = 6, /* species whose sums are shown term by term */
    MOST_SHOWN = 400,     /* elements of one parameter, or species */
    MOST_INDEXED = 40     /* the same in a model with indices, and the labels of one */
};

typedef struct {
    lv_sink *sink;
    lv_system *system;
    const lv_model *model;
} writer;

static lv_numeral numeral(const writer *p, double value)
{
    return lv_number_text(value, lv_sink_dialect(p->sink).digits);
}

static void write_species(const writer *p, size_t state)
{
    const char *name = p->model->species[state];
    const char *quote = lv_formula_name_length(name) == strlen(name) ? "" : "`";
    lv_sink_print(p->sink, "%s%s%s", quote, name, quote);
}

static void write_cell(const writer *p, const lv_value *value)
{
    const char *text = lv_value_formula(value, 0);
    if (value->rank > 0) {
        lv_sink_print(p->sink, "%s", lv_shape_name(value->rank, value->rows, value->columns).text);
    } else {
        lv_sink_print(p->sink, "%s", text != NULL ? text : numeral(p, value->numbers[0]).text);
    }
}

/* Writes a family's formula for member i of a group, up to any `sum`, and returns the rest. For a
 * member of LV_NONE, the subscript is `letter`. */
static const char *write_formula(const writer *p, const char *text, lv_over group, size_t i,
                                 char letter)
{
    while (*text != '\0' && strncmp(text, "sum", 3) != 0) {
        const size_t length = lv_formula_name_length(text);
        lv_name name = {{0}};
        memcpy(name.text, text, length);
        const lv_over owner = lv_family_group_of(p->model->family, name.text);
        if (length == 0) {
            lv_sink_write(p->sink, text++, 1);
        } else if (i == LV_NONE) {
            lv_sink_print(p->sink, "%s[%c]", name.text, letter);
        } else if (owner != LV_OVER_NOTHING) {
            write_species(p, lv_model_group(p->model, owner).first + (owner == group ? i : 0));
        } else {
            const lv_parameter *parameter = lv_model_parameter(p->model, name.text);
            const size_t slot = parameter->first + (parameter->rank > 0 ? i : 0);
            lv_sink_print(p->sink, "%s", lv_model_slot_name(p->model, slot).text);
        }
        text += length;
    }
    return text;
}

static void write_sum(const writer *p, const lv_family_sum *sum, size_t i)
{
    const lv_parameter *matrix = lv_model_parameter(p->model, sum->matrix);
    lv_sink_print(p->sink, "(");
    if (i == LV_NONE) {
        lv_sink_print(p->sink, "sum over j of %s[%s]*", sum->matrix,
                      sum->transposed ? "j,i" : "i,j");
        write_formula(p, sum->term, sum->over, LV_NONE, 'j');
    }
    for (size_t j = 0; i != LV_NONE && j < lv_model_group(p->model, sum->over).count; j++) {
        const size_t element = sum->transposed ? j * matrix->columns + i : i * matrix->columns + j;
        lv_sink_print(p->sink, "%s%s*", j > 0 ? " + " : "",
                      lv_model_slot_name(p->model, matrix->first + element).text);
        write_formula(p, sum->term, sum->over, j, 'j');
    }
    lv_sink_print(p->sink, ")");
}

static void write_family(const writer *p)
{
    const lv_family *family = p->model->family;
    const bool in_general = p->model->n > MOST_WRITTEN_OUT;
    for (size_t g = 0; g < lv_family_group_count(family); g++) {
        const lv_family_group *group = &family->groups[g];
        const lv_over over = (lv_over)(LV_OVER_FIRST_GROUP + g);
        for (size_t k = 0; k < (in_general ? 1 : lv_model_group(p->model, over).count); k++) {
            const size_t i = in_general ? LV_NONE : k;
            lv_sink_print(p->sink, "  ");
            write_formula(p, group->symbol, over, i, 'i');
            lv_sink_print(p->sink, "' = ");
            write_formula(p, group->symbol, over, i, 'i');
            lv_sink_print(p->sink, "*(");
            const char *rest = write_formula(p, group->growth, over, i, 'i');
            if (*rest != '\0') {
                write_sum(p, &group->sum, i);
                write_formula(p, rest + strlen("sum"), over, i, 'i');
            }
            lv_sink_print(p->sink, ")\n");
        }
    }
}

static void write_definitions(const writer *p, const lv_entries *entries, const char *before,
                              const char *between, const char *after)
{
    for (size_t i = 0; i < entries->count; i++) {
        lv_sink_print(p->sink, "%s%s%s", before, entries->items[i].name, between);
        write_cell(p, &entries->items[i].value);
        lv_sink_print(p->sink, "%s", after);
    }
}

static void write_index(const writer *p, const lv_index_set *set)
{
    lv_sink_print(p->sink, "  for %s = ", set->name);
    if (set->labels == NULL) {
        lv_sink_print(p->sink, "1 to %zu\n", set->count);
        return;
    }
    const size_t shown = set->count <= MOST_INDEXED ? set->count : 3;
    for (size_t k = 0; k < shown; k++) {
        lv_sink_print(p->sink, "%s%s", k > 0 ? ", " : "", set->labels[k]);
    }
    if (shown < set->count) {
        lv_sink_print(p->sink, " and %zu more", set->count - shown);
    }
    lv_sink_print(p->sink, "\n");
}

static void write_equations(const writer *p)
{
    const lv_spec *spec = p->model->spec;
    lv_sink_print(p->sink, "\n%s\n", spec->reaction_count > 0 ? "Reactions" : "Equations");
    if (p->model->family != NULL) {
        write_family(p);
    }
    write_definitions(p, &spec->equations, "  ", "' = ", "\n");
    for (size_t r = 0; r < spec->reaction_count; r++) {
        lv_sink_print(p->sink, "  at rate ");
        write_cell(p, &spec->reactions[r].rate.value);
        write_definitions(p, &spec->reactions[r].change, ", ", " changes by ", "");
        lv_sink_print(p->sink, "\n");
    }
    write_definitions(p, &spec->add, "  added to ", "': ", "\n");
    write_definitions(p, &spec->lets, "  where ", " = ", "\n");
    for (size_t k = 0; k < p->model->indices.count; k++) {
        write_index(p, &p->model->indices.items[k]);
    }
    for (size_t k = 0; k < spec->domain.count; k++) {
        lv_sink_print(p->sink, "  for states with ");
        write_cell(p, &spec->domain.items[k].value);
        lv_sink_print(p->sink, "\n");
    }
    lv_sink_print(p->sink, "%s", spec->outputs.count > 0 ? "\nOutputs\n" : "");
    write_definitions(p, &spec->outputs, "  ", " = ", "\n");
}

static void write_series(const writer *p, const lv_series_spec *given)
{
    const lv_time_series *series = lv_model_series_of(p->model, given);
    lv_sink_print(p->sink, "a %s series of %zu rows, from t = %s to %s, with values from %s to %s",
                  lv_interpolation_names[series->interpolation], series->count,
                  numeral(p, series->times[0]).text,
                  numeral(p, series->times[series->count - 1]).text,
                  numeral(p, series->range.low).text, numeral(p, series->range.high).text);
    if (series->period > 0) {
        lv_sink_print(p->sink, ", repeating every %s", numeral(p, series->period).text);
    }
}

static void write_slot_value(const writer *p, const lv_parameter *parameter, size_t element)
{
    const size_t slot = parameter->first + element;
    const double value = lv_system_parameter(p->system, slot, p->system->time.start);
    if (!lv_model_has_formula(p->model, slot)) {
        lv_sink_print(p->sink, "%s", numeral(p, value).text);
        return;
    }
    if (parameter->formula_sources[element]->value.series != NULL) {
        write_series(p, parameter->formula_sources[element]->value.series);
        return;
    }
    const bool forced = p->model->graph.nodes[parameter->formulas[element]].uses & LV_USES_TIME;
    lv_sink_print(p->sink, "%s = %s%s", parameter->formula_texts[element], numeral(p, value).text,
                  forced ? " at the start" : "");
}

static void write_element(const writer *p, const lv_parameter *parameter,
                          const lv_family_parameter *declared, size_t element)
{
    const lv_model *model = p->model;
    const lv_name name = lv_model_slot_name(model, parameter->first + element);
    const lv_over rows = declared != NULL ? declared->rows : LV_OVER_NOTHING;
    const char *row =
        rows == LV_OVER_NOTHING
            ? NULL
            : model->species[lv_model_group(model, rows).first + element / parameter->columns];
    if (row != NULL && parameter->rank == 2) {
        const size_t column =
            lv_model_group(model, declared->columns).first + element % parameter->columns;
        lv_sink_print(p->sink, "  %s: effect of %s on %s = ", name.text, model->species[column],
                      row);
    } else {
        lv_sink_print(p->sink, "  %s = ", name.text);
    }
    write_slot_value(p, parameter, element);
    if (declared != NULL && parameter->rank < 2) {
        lv_sink_print(p->sink, "  (%s%s%s)", declared->meaning, row ? ": " : "", row ? row : "");
    }
    lv_sink_print(p->sink, "\n");
}

static size_t count_shown(const writer *p, size_t count)
{
    return count <= (p->model->indices.count > 0 ? MOST_INDEXED : MOST_SHOWN) ? count : 3;
}

static bool is_uniform(const writer *p, const lv_parameter *parameter)
{
    const double *values = p->system->values + parameter->first;
    for (size_t k = 1; k < lv_parameter_size(parameter); k++) {
        if (values[k] != values[0]) {
            return false;
        }
    }
    return parameter->formulas == NULL;
}

static void write_elements(const writer *p, const lv_parameter *parameter,
                           const lv_family_parameter *declared)
{
    const size_t size = lv_parameter_size(parameter);
    if (parameter->axes[0] != NULL && size > 1 && is_uniform(p, parameter)) {
        lv_sink_print(p->sink, "  %s = %s, in all %zu elements\n", parameter->name,
                      numeral(p, p->system->values[parameter->first]).text, size);
        return;
    }
    size_t zeros = 0;
    for (size_t k = 0; k < size; k++) {
        zeros += lv_model_is_left_out(p->model, parameter->first + k);
    }
    const size_t shown = count_shown(p, size - zeros);
    for (size_t k = 0, done = 0; done < shown; k++) {
        if (!lv_model_is_left_out(p->model, parameter->first + k)) {
            write_element(p, parameter, declared, k);
            done++;
        }
    }
    if (shown < size - zeros) {
        lv_sink_print(p->sink, "  ... and %zu more elements of %s\n", size - zeros - shown,
                      parameter->name);
    }
    if (zeros > 0) {
        lv_sink_print(p->sink, "  %s is 0 in %zu of its %zu elements, which have no terms\n",
                      parameter->name, zeros, size);
    }
}

static void write_parameters(const writer *p)
{
    const lv_model *model = p->model;
    for (size_t i = 0, listed = 0; i < model->parameter_count; i++) {
        const lv_parameter *parameter = &model->parameters[i];
        if (parameter->internal || parameter->dormant) {
            continue;
        }
        const bool of_family = model->family && listed < lv_family_parameter_count(model->family);
        const lv_family_parameter *declared = of_family ? &model->family->parameters[listed] : NULL;
        lv_sink_print(p->sink, "%s", listed++ == 0 ? "\nParameters\n" : "");
        write_elements(p, parameter, declared);
    }
}

static void write_states(const writer *p)
{
    lv_sink_print(p->sink, "\nInitial state\n");
    const size_t shown = count_shown(p, p->model->n);
    for (size_t i = 0; i < shown; i++) {
        const double initial = p->system->initial[i];
        lv_sink_print(p->sink, "  %s %s%s", p->model->species[i], isnan(initial) ? "" : "= ",
                      isnan(initial) ? "is not given" : numeral(p, initial).text);
        const lv_derived *derived = lv_derived_of(p->model, LV_TARGET_INITIAL, i);
        if (derived != NULL) {
            lv_sink_print(p->sink, ", from %s", derived->text);
        }
        if (p->model->is_signed[i]) {
            lv_sink_print(p->sink, "  (may be negative)");
        } else if (p->system->thresholds[i] > 0) {
            lv_sink_print(p->sink, "  (extinct below %s)",
                          numeral(p, p->system->thresholds[i]).text);
        }
        lv_sink_print(p->sink, "\n");
    }
    if (shown < p->model->n) {
        lv_sink_print(p->sink, "  ... and %zu more\n", p->model->n - shown);
    }
}

static void write_experiment(const writer *p)
{
    const lv_spec *spec = p->model->spec;
    const lv_time *time = &p->system->time;
    for (size_t e = 0; e < spec->event_count; e++) {
        lv_sink_print(p->sink, "%s ", e == 0 ? "\nEvents\n" : "");
        write_definitions(p, &spec->events[e].times, " ", " ", "");
        write_definitions(p, &spec->events[e].when, " ", " ",
                          spec->events[e].once ? " (once)" : "");
        if (spec->events[e].scale.count > 0) {
            lv_sink_print(p->sink, ", each population is multiplied by ");
            write_cell(p, &spec->events[e].scale.items->value);
        }
        write_definitions(p, &spec->events[e].set, ", ", " becomes ", "");
        lv_sink_print(p->sink, "%s", spec->events[e].stops ? ", and the run stops" : "");
        for (size_t k = 0; k < spec->events[e].series_count; k++) {
            lv_sink_print(p->sink, "%s%s",
                          k == 0 ? "; only in the series "
                                 : lv_list_separator(k, spec->events[e].series_count),
                          spec->events[e].series[k]);
        }
        lv_sink_print(p->sink, "\n");
    }
    if (isnan(time->end)) {
        return;
    }
    lv_sink_print(p->sink, "\nTime\n  from %s to %s", numeral(p, time->start).text,
                  numeral(p, time->end).text);
    if (time->at_count > 0) {
        lv_sink_print(p->sink, ", with rows at %zu listed times", time->at_count);
    } else if (!isnan(time->step)) {
        lv_sink_print(p->sink, ", with a row every %s", numeral(p, time->step).text);
    }
    if (!isnan(p->model->origin)) {
        lv_sink_print(p->sink, ", in days since %s", lv_date_text(p->model->origin).text);
    }
    lv_sink_print(p->sink, "\n");
}

void lv_model_describe(lv_sink *sink, lv_system *system)
{
    const lv_model *model = system->model;
    const writer p = {sink, system, model};
    lv_sink_print(sink, "%s is valid: %s, with %zu species.\n", model->source,
                  model->family != NULL ? model->family->summary : "a custom model", model->n);
    if (model->title != NULL) {
        lv_sink_print(sink, "%s\n", model->title);
    }
    write_equations(&p);
    write_parameters(&p);
    write_states(&p);
    write_experiment(&p);
}
