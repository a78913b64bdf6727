/* The state shared by the stages that turn a description into a model. build.c runs them in the
 * order in which they are declared here. Each returns false with `err` filled in. */
#ifndef LV_MODEL_COMPILE_BUILDER_H
#define LV_MODEL_COMPILE_BUILDER_H

#include "expr/formula.h"
#include "model/family.h"
#include "model/spec.h"
#include "model/symbol.h"

/* What is known of a parameter only while building. */
typedef struct {
    const char *place;                   /* of the entry that last gave it a value */
    const lv_family_parameter *declared; /* or NULL for one of the user's own */
    const lv_draw *draw;                 /* or NULL */
    bool has_formulas, live, mentioned;  /* live: the model depends on it */
    bool is_in_file;                     /* and not only in an override */
    size_t latches;                      /* LV_NONE, or the parameter of its latches (declare.c) */
    lv_expr *formulas;
    const char **texts;
    const lv_entry **sources;
} lv_draft;

/* The entries of a description, with one for each element that an indexed key or an array covers.
 */
typedef struct {
    lv_entries equations, add, outputs, initial, thresholds, diffusion;
    lv_entries *sets; /* for each event */
    lv_reaction_spec *reactions;
    size_t reaction_count;
} lv_spelt_out;

typedef struct {
    lv_scope scope; /* in which formulas are built */
    lv_model *model;
    lv_spec *spec;
    lv_error *err;
    lv_pool scratch;
    lv_walk walk;
    lv_spelt_out all;

    /* Writable views of the model's arrays. */
    lv_parameter *parameters;
    double *values;
    lv_array *arrays;
    size_t array_count;
    lv_let *lets;
    lv_expr *let_values;
    size_t let_value_count;
    lv_index series_index; /* by the place of their entries */
    lv_expr *flows;        /* with room for the operands of products */
    lv_product *products;
    bool *per_capita;

    const lv_value *adopted; /* NULL, or a matrix whose numbers are already among the values */
    lv_draft *drafts;        /* one for each parameter */

    /* Each text is parsed once. */
    lv_index formula_index;
    lv_formula **formulas;
    size_t formula_count;
    /* Definitions being built within one another's formulas; and, while they are abandoned for
     * being too many, the one to build first. */
    size_t depth;
    bool is_unwinding;
    lv_symbol deepest;

    bool located;       /* the error already names the place of a definition */
    bool only_checking; /* formulas are built to find their faults, and make no parameter live */
} lv_builder;

/* Marks, among a draft's formulas and the lets, one that is not yet built. */
#define LV_PENDING (LV_NO_EXPR - 1)

LV_MUST bool lv_build_origin(lv_builder *b); /* dates.c */
LV_MUST bool lv_build_arrays(lv_builder *b); /* arrays.c: the indices, and what runs over them */
LV_MUST bool lv_build_equation_keys(lv_builder *b); /* spell_out.c */
LV_MUST bool lv_build_species(lv_builder *b);       /* species.c: the family, sizes and names */
LV_MUST bool lv_build_other_keys(lv_builder *b);    /* spell_out.c */
LV_MUST bool lv_build_translations(lv_builder *b);  /* variant.c: sigma1 for alpha12 */
LV_MUST bool lv_build_parameters(lv_builder *b);    /* declare.c: names, shapes and slots */
LV_MUST bool lv_build_values(lv_builder *b);        /* values.c */
LV_MUST bool lv_build_zeros(lv_builder *b);         /* zeros.c: the entries that have no terms */
LV_MUST bool lv_build_series(lv_builder *b);        /* series.c */
LV_MUST bool lv_build_equations(lv_builder *b);     /* equations.c */
LV_MUST bool lv_build_outputs(lv_builder *b);       /* equations.c */
LV_MUST bool lv_build_domain(lv_builder *b);        /* constraints.c */
LV_MUST bool lv_build_events(lv_builder *b);        /* events.c */
LV_MUST bool lv_build_states(lv_builder *b);   /* states.c: values for each species, and times */
LV_MUST bool lv_build_formulas(lv_builder *b); /* resolve.c: those that nothing has needed */
LV_MUST bool lv_build_audit(lv_builder *b);    /* values.c: nothing unused, nothing missing */
LV_MUST bool lv_build_tapes(lv_builder *b);    /* tapes.c: tapes, Jacobian, closed form */
LV_MUST bool lv_build_switches(lv_builder *b); /* switches.c */

/* arrays.c */

/* The key of an entry, with the entry's place in any message. */
LV_MUST bool lv_builder_key(lv_builder *b, const lv_entry *entry, lv_key *key);

/* dates.c */

/* A formula with each date replaced by its number of days since the origin; NULL on failure. */
const char *lv_builder_without_dates(lv_builder *b, const char *text);

/* spell_out.c */

/* The result lives in the spec's pool, or is `given` itself. */
LV_MUST bool lv_builder_spell_out(lv_builder *b, lv_entries given, bool takes_whole_arrays,
                                  lv_entries *out);

/* resolve.c */

/* The parsed form of a text, or NULL. */
lv_formula *lv_builder_parse(lv_builder *b, const char *text);

/* The same for one cell of an entry, with the entry's place in any message. A number gives a
 * formula with no names. */
const lv_formula *lv_builder_parse_cell(lv_builder *b, const lv_entry *entry, size_t cell);

/* Whether a value for a whole matrix sets its unit diagonal too. An array or a formula over arrays
 * does; one number does not. */
bool lv_builder_has_diagonal(lv_builder *b, const lv_value *value);

/* Builds a formula whose names have their values. */
LV_MUST bool lv_builder_assemble(lv_builder *b, lv_formula *formula, lv_element at, lv_expr *out);

/* The value of a symbol or a formula, building any definitions that it rests on. */
LV_MUST bool lv_builder_symbol(lv_builder *b, lv_symbol symbol, lv_expr *out);
LV_MUST bool lv_builder_name(lv_builder *b, const char *name, lv_element at, lv_expr *out);
LV_MUST bool lv_builder_formula(lv_builder *b, const char *text, lv_element at, lv_expr *out);

/* The same for element `at` of an entry, number or formula. Messages name the entry's place. */
LV_MUST bool lv_builder_entry(lv_builder *b, const lv_entry *entry, lv_element at, lv_expr *out);

/* steep.c */

/* Puts jumps in place of any sigmoids in the rates that are too steep to integrate. */
LV_MUST bool lv_builder_sharpen(lv_builder *b, lv_expr *rates, size_t count);

/* tapes.c */

/* The tapes and Jacobian of the flows, and their form. It reads nothing of the description. */
LV_MUST bool lv_builder_compile_flows(lv_builder *b);

/* values.c */

/* Notes in `given` that entry number `index` names an element. Two names for one element, such as
 * alpha12 and alpha1_2, are refused as a repeated key. */
LV_MUST bool lv_builder_mention(lv_builder *b, lv_index *given, const lv_entry *entries,
                                size_t index, lv_reference to);

/* labels.c */

/* The labels along one edge of a table; or else its counters, if they name states in `span`. */
const char *const *lv_builder_labels(const lv_builder *b, lv_state_range span,
                                     const char *const *labels, const char *const *counters,
                                     size_t count);

/* For each of the states in `span`, the position of its name among `count` labels. The result is
 * in the scratch pool; NULL if a name is not there. */
const size_t *lv_builder_match(lv_builder *b, lv_state_range span, const char *const *labels,
                               size_t count);

/* Which rows and columns of a value to take, in order; NULL takes them as they come. */
typedef struct {
    const size_t *rows, *columns;
    size_t row_count, column_count;
} lv_cells;

/* Matches a labelled value to what the array of that name runs over: the labels of its indices, or
 * species. A row or column is LV_NONE where a list of links has none. */
LV_MUST bool lv_builder_select(lv_builder *b, const char *name, const lv_family_parameter *declared,
                               const lv_value *value, lv_cells *out);

/* variant.c */

/* The family, or its variant if the description gives that one's matrix. */
const lv_family *lv_choose_variant(const lv_spec *spec, const lv_family *family);

#endif
