#include "model/convert.h"

#include "base/number.h"
#include "base/text.h"
#include "model/symbol.h"

#include <float.h>
#include <string.h>

static const lv_family *const families[] = {&lv_family_competition, &lv_family_scaled_competition,
                                            &lv_family_glv};

/* Entry i, j of the new matrix from the old one, M, by old form and new; and the capacities that
 * `glv` implies. A name is a letter and its subscripts. */
static const char *const entry_rules[3][3] = {
    [LV_CONVERT_ALPHA] = {NULL, "Mij*Kj/Ki", "-ri*Mij/Ki"},
    [LV_CONVERT_SIGMA] = {"Mij*Ki/Kj", NULL, "-ri*Mij/Kj"},
    [LV_CONVERT_GLV] = {"Mij/Mii", "Mij*rj/(Mjj*ri)", NULL},
};
static const char capacity_rule[] = "-ri/Mii";
static const double RULE_ROUNDING = 2 * DBL_EPSILON; /* relative: a rule rounds up to three times */

static bool find_what_varies(lv_converter *c)
{
    const lv_model *model = c->source->model;
    const lv_tape *tape = &model->formula_tape;
    bool *step_varies = LV_NEW(&c->pool, bool, tape->count);
    c->varies = LV_NEW(&c->pool, bool, model->slot_count);
    if (!lv_pool_check(&c->pool, c->err)) {
        return false;
    }
    for (size_t e = 0; e < model->event_count; e++) {
        for (size_t k = 0; k < model->events[e].count; k++) {
            const lv_assignment *a = &model->events[e].assignments[k];
            if (!a->to_state) {
                c->varies[a->index] = c->as_formulas = true;
            }
        }
    }
    for (size_t i = 0; i < tape->count; i++) {
        const lv_node *step = &tape->steps[i];
        step_varies[i] = lv_op_is_leaf(step->op)
                             ? (step->uses & LV_USES_TIME) != 0 ||
                                   (step->op == LV_OP_PARAMETER && c->varies[step->a])
                             : step_varies[step->a] || step_varies[step->b];
    }
    for (size_t k = 0; k < tape->output_count; k++) {
        c->varies[model->formula_slots[k]] = step_varies[tape->outputs[k]];
        c->as_formulas = c->as_formulas || step_varies[tape->outputs[k]];
    }
    return true;
}

static void read_parameter(lv_converter *c, const char *name, double *out)
{
    const lv_parameter *p = lv_model_parameter(c->source->model, name);
    lv_system_parameters(c->source, p->first, lv_parameter_size(p), c->source->time.start, out);
}

static bool has_changing_flows(const lv_converter *c)
{
    const lv_tape *tape = &c->source->model->flow_tape;
    bool changes =
        c->source->model->is_forced || (c->as_formulas && c->source->model->product_count > 0);
    for (size_t k = 0; k < tape->fixed; k++) {
        changes |= tape->steps[k].op == LV_OP_PARAMETER && c->varies[tape->steps[k].a];
    }
    return changes;
}

static bool read_source(lv_converter *c)
{
    const lv_model *model = c->source->model;
    c->r = LV_NEW(&c->pool, double, c->n);
    c->K = LV_NEW(&c->pool, double, c->n);
    c->M = LV_NEW(&c->pool, double, c->n * c->n);
    if (!lv_pool_check(&c->pool, c->err)) {
        return false;
    }
    if (c->is_family) {
        read_parameter(c, "r", c->r);
        read_parameter(c, lv_family_matrix(model->family)->name, c->M);
        if (c->from != LV_CONVERT_GLV) {
            read_parameter(c, "K", c->K);
        }
        return true;
    }
    if (!model->is_lotka_volterra) {
        return lv_reject(c->err,
                         "this model has no Lotka-Volterra form: its per-capita growth rates "
                         "are not linear in the abundances");
    }
    if (has_changing_flows(c)) {
        return lv_reject(c->err, "its coefficients change with time, which can be converted only "
                                 "from a \"competition\" or \"glv\" model");
    }
    c->as_formulas = false;
    lv_system_lotka_volterra(c->source, c->source->time.start, c->r, c->M);
    c->spec->equations.count = c->spec->reaction_count = c->spec->add.count = 0;
    return true;
}

/* Competition needs a carrying capacity, -r/A[i][i], for every species. */
static bool has_capacities(const lv_converter *c)
{
    const lv_model *model = c->source->model;
    for (size_t i = 0; i < c->n; i++) {
        const double self = c->M[i * c->n + i];
        if (!(c->r[i] > 0 && self < 0)) {
            return lv_reject(c->err,
                             "there is no competition form: %s has no carrying capacity, as its "
                             "growth rate is %s and its effect on itself is %s; these must be "
                             "positive and negative",
                             model->species[i], lv_number_text(c->r[i], 0).text,
                             lv_number_text(self, 0).text);
        }
        if (c->is_family && (c->varies[lv_model_parameter(model, "r")->first + i] ||
                             c->varies[lv_model_parameter(model, "A")->first + i * c->n + i])) {
            return lv_reject(
                c->err,
                "there is no competition form: the growth rate of %s, or its effect on "
                "itself, changes with time, so it may not keep a carrying capacity",
                model->species[i]);
        }
    }
    return true;
}

/* The element that a rule's name, such as Mij, stands for. */
static size_t element_of(const lv_converter *c, const char *name, size_t i, size_t j)
{
    const size_t row = name[1] == 'i' ? i : j;
    return name[0] == 'M' ? row * c->n + (name[2] == 'i' ? i : j) : row;
}

static const char *rule_text(lv_converter *c, const char *rule, size_t i, size_t j)
{
    const lv_model *model = c->source->model;
    lv_text text = {.pool = &c->spec->pool};
    while (*rule != '\0') {
        const size_t length = lv_formula_name_length(rule);
        if (length == 0) {
            lv_text_add(&text, "%c", *rule++);
            continue;
        }
        const char *name =
            *rule == 'M' ? lv_family_matrix(model->family)->name : (*rule == 'K' ? "K" : "r");
        const size_t slot = lv_model_parameter(model, name)->first + element_of(c, rule, i, j);
        lv_text_add(&text, "%s", lv_model_slot_name(model, slot).text);
        rule += length;
    }
    return lv_text_string(&text);
}

/* A rule is a product of names, over a name or a bracketed product, perhaps negated. */
static double rule_value(const lv_converter *c, const char *rule, size_t i, size_t j)
{
    double parts[2] = {*rule == '-' ? -1 : 1, 1};
    for (size_t part = 0; *rule != '\0'; rule++) {
        part += *rule == '/';
        if (*rule == 'r' || *rule == 'K' || *rule == 'M') {
            const double *values = *rule == 'M' ? c->M : (*rule == 'K' ? c->K : c->r);
            parts[part] *= values[element_of(c, rule, i, j)];
        }
    }
    /* Prefer 0.4 to 0.39999999999999997 where they differ only by rounding, and 0 to -0. */
    const double value = parts[0] / parts[1] + 0.0;
    const lv_numeral brief = lv_number_text(value, DBL_DIG - 1);
    double rounded = value;
    (void)lv_number_parse(brief.text, strlen(brief.text), &rounded);
    return fabs(rounded - value) <= RULE_ROUNDING * fabs(value) ? rounded : value;
}

/* Adds a parameter of that shape, to be filled in. NULL on failure. */
static lv_value *add_parameter(lv_converter *c, const char *name, lv_element shape,
                               bool has_formulas)
{
    lv_spec *spec = c->spec;
    const size_t size = shape.rows * shape.columns;
    const lv_entry entry = {
        .name = lv_pool_format(&spec->pool, "%s", name),
        .place = "the converted parameters",
        .value = {shape.rank, shape.rows, shape.columns, LV_NEW(&spec->pool, double, size),
                  .formulas = has_formulas ? LV_NEW(&spec->pool, const char *, size) : NULL},
    };
    return lv_spec_add(spec, &spec->parameters, &entry, c->err)
               ? &spec->parameters.items[spec->parameters.count - 1].value
               : NULL;
}

/* Rejects a name that the new form would mistake for one of its own. Either matrix of competition
 * counts, as its presence decides between the two. */
static bool check_name(const lv_converter *c, const char *name)
{
    const lv_model *model = c->source->model;
    const lv_family *const rivals[] = {c->target, families[LV_CONVERT_ALPHA]};
    const bool is_carried_over =
        c->is_family &&
        (strcmp(name, "r") == 0 || (c->from != LV_CONVERT_GLV && strcmp(name, "K") == 0) ||
         strcmp(name, lv_family_matrix(model->family)->name) == 0);
    for (size_t f = 0; !is_carried_over && f < (c->to == LV_CONVERT_SIGMA ? 2U : 1U); f++) {
        for (size_t k = 0; k < lv_family_parameter_count(rivals[f]); k++) {
            if (lv_family_parameter_is_named(&rivals[f]->parameters[k], name, &(lv_subscript){0})) {
                return lv_reject(c->err,
                                 "the new form needs the name %s, which this model uses; rename it",
                                 name);
            }
        }
    }
    return true;
}

/* Adds the entry that makes one element follow a series. */
static bool carry_series(lv_converter *c, size_t slot, const lv_entry *source)
{
    lv_pool *pool = &c->spec->pool;
    const lv_model *model = c->source->model;
    const lv_time_series *old = lv_model_series_of(model, source->value.series);
    const lv_series_spec series = {
        .series = {.times = LV_COPY(pool, double, old->times, old->count),
                   .values = LV_COPY(pool, double, old->values, old->count),
                   .count = old->count,
                   .interpolation = old->interpolation,
                   .period = old->period}};
    lv_value *value = add_parameter(c, lv_model_slot_name(model, slot).text,
                                    (lv_element){.rows = 1, .columns = 1}, true);
    if (value == NULL) {
        return false;
    }
    value->formulas[0] = "t";
    value->series = LV_COPY(pool, lv_series_spec, &series, 1);
    lv_entry *entry = &c->spec->parameters.items[c->spec->parameters.count - 1];
    entry->place = lv_pool_format(pool, "parameters.%s", entry->name);
    return lv_pool_check(pool, c->err);
}

static const lv_entry *source_of(const lv_parameter *p, size_t element)
{
    return p->formula_sources != NULL ? p->formula_sources[element] : NULL;
}

static bool is_series(const lv_parameter *p, size_t element)
{
    return source_of(p, element) != NULL && source_of(p, element)->value.series != NULL;
}

/* Copies a kept parameter, element by element, as its shape may have come from the old family. */
static bool carry_elements(lv_converter *c, const lv_parameter *p)
{
    lv_value *value =
        add_parameter(c, p->name, lv_parameter_element(p, 0), p->formula_texts != NULL);
    if (value == NULL) {
        return false;
    }
    read_parameter(c, p->name, value->numbers);
    for (size_t k = 0; value->formulas != NULL && k < lv_parameter_size(p); k++) {
        const char *text = is_series(p, k) ? NULL : lv_converter_varying_text(c, p, k);
        if (text != NULL && source_of(p, k)->at.bindings.count > 0) {
            return lv_reject(c->err,
                             "%s changes with time, by a formula with an index, which cannot be "
                             "converted; give each element its own",
                             source_of(p, k)->key);
        }
        value->formulas[k] = text != NULL ? lv_pool_format(&c->spec->pool, "%s", text) : NULL;
    }
    return true;
}

static bool carry_over(lv_converter *c, const lv_parameter *p)
{
    bool ok = check_name(c, p->name) && ((p->rank == 0 && is_series(p, 0)) || carry_elements(c, p));
    for (size_t k = 0; ok && k < lv_parameter_size(p); k++) {
        ok = !is_series(p, k) || carry_series(c, p->first + k, source_of(p, k));
    }
    return ok;
}

/* Initial values and times become numbers, as their formulas may name what is no longer there. */
static bool settle_formulas(lv_converter *c)
{
    lv_spec *spec = c->spec;
    if (c->source->model->derived_tape.output_count == 0) {
        return true;
    }
    spec->time_formulas.count = spec->initial.count = 0;
    spec->time = c->source->time;
    if (spec->time.at_count > 0) {
        spec->time.at = LV_COPY(&spec->pool, double, spec->time.at, spec->time.at_count);
    }
    const lv_entry initial = {
        .place = "initial",
        .value = {1, c->n, 1, .numbers = LV_COPY(&spec->pool, double, c->source->initial, c->n)}};
    return lv_pool_check(&spec->pool, c->err) &&
           lv_spec_add(spec, &spec->initial, &initial, c->err);
}

static bool carry_all_over(lv_converter *c)
{
    const lv_model *model = c->source->model;
    lv_entries *lets = &c->spec->lets;
    const size_t let_count = lets->count;
    bool ok = true;
    lets->count = c->spec->parameters.count = 0;
    for (size_t i = 0; ok && i < let_count; i++) {
        if (c->kept_lets[i]) {
            ok = check_name(c, model->lets[i].key.array);
            lets->items[lets->count++] = lets->items[i];
        }
    }
    for (size_t i = 0; ok && i < model->parameter_count; i++) {
        ok = !c->kept[i] || carry_over(c, &model->parameters[i]);
    }
    return ok;
}

static bool names_element(const lv_model *model, const lv_entries *set, lv_reference element)
{
    for (size_t i = 0; i < set->count; i++) {
        const lv_reference to = lv_reference_find(model, set->items[i].name);
        if (to.parameter == element.parameter && to.element == element.element) {
            return true;
        }
    }
    return false;
}

/* One value for all of alpha or sigma leaves the diagonal alone. That ends when the matrix is no
 * longer the family's own, so such an event is made to name each element that it sets. */
static bool spell_out_event(lv_converter *c, lv_entries *set)
{
    const lv_model *model = c->source->model;
    const lv_entries given = *set;
    *set = (lv_entries){0};
    bool ok = true;
    for (size_t i = 0; ok && i < given.count; i++) {
        lv_entry entry = given.items[i];
        const lv_parameter *p = lv_model_parameter(model, entry.name);
        const lv_formula formula = lv_converter_parse(c, lv_value_formula(&entry.value, 0));
        if (p == NULL || !p->unit_diagonal || entry.value.rank > 0 ||
            lv_formula_uses_array(&formula, model)) {
            ok = lv_spec_add(c->spec, set, &entry, c->err);
            continue;
        }
        for (size_t k = 0; ok && k < lv_parameter_size(p); k++) {
            entry.name =
                lv_pool_format(&c->spec->pool, "%s", lv_model_slot_name(model, p->first + k).text);
            ok = lv_parameter_is_unit(p, k) || names_element(model, &given, (lv_reference){p, k}) ||
                 lv_spec_add(c->spec, set, &entry, c->err);
        }
    }
    return ok;
}

static bool add_by_rule(lv_converter *c, const char *name, size_t rank, const char *rule)
{
    const size_t columns = rank == 2 ? c->n : 1;
    lv_value *value =
        add_parameter(c, name, (lv_element){rank, c->n, .columns = columns}, c->as_formulas);
    for (size_t k = 0; value != NULL && k < c->n * columns; k++) {
        value->numbers[k] = rule_value(c, rule, k / columns, k % columns);
        if (c->as_formulas) {
            value->formulas[k] = rule_text(c, rule, k / columns, k % columns);
        }
    }
    return value != NULL;
}

static bool convert(lv_converter *c)
{
    const bool needs_capacities = c->from == LV_CONVERT_GLV && c->to != LV_CONVERT_GLV;
    const char *rule = entry_rules[c->from][c->to];
    c->spec->family = c->target->name;
    bool ok = find_what_varies(c) && read_source(c) && (!needs_capacities || has_capacities(c)) &&
              lv_converter_find_kept(c) && carry_all_over(c) && settle_formulas(c);
    for (size_t e = 0; ok && e < c->spec->event_count; e++) {
        ok = spell_out_event(c, &c->spec->events[e].set);
    }
    return ok && (c->is_family || add_by_rule(c, "r", 1, "ri")) &&
           (!needs_capacities || add_by_rule(c, "K", 1, capacity_rule)) &&
           add_by_rule(c, lv_family_matrix(c->target)->name, 2, rule != NULL ? rule : "Mij") &&
           lv_pool_check(&c->pool, c->err) && lv_pool_check(&c->spec->pool, c->err);
}

bool lv_spec_convert(lv_spec *spec, lv_system *source, lv_conversion to, lv_error *err)
{
    lv_converter c = {.spec = spec,
                      .source = source,
                      .n = source->n,
                      .from = LV_CONVERT_GLV,
                      .to = to,
                      .target = families[to],
                      .err = err};
    for (lv_conversion form = 0; form < LV_COUNT(families); form++) {
        if (source->model->family == families[form]) {
            c.from = form;
            c.is_family = true;
        }
    }
    const bool ok = (c.is_family && c.from == to) || convert(&c);
    lv_pool_free(&c.pool);
    return ok || lv_fail_at(err, "%s", source->model->source);
}
