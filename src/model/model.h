/* A model: equations, parameters and the experiment run on them. It is immutable and may be shared
 * between threads; model/system.h evaluates it.
 *
 * The equations are held as one *flow* for each state. Where the state divides every term of its
 * own rate (`per_capita`), the flow is the growth rate x'/x, which is also (ln x)'. Elsewhere it
 * is x'. Parameters given as formulas are already substituted, so the equations see only time,
 * states and the parameters that are plain numbers.
 *
 * The files, each of which uses only those above it:
 *
 *   parameter, events      the parts of a model: arrays of values with their draws; jumps and kinks
 *   key                    B[i], and the elements that it covers
 *   model, product         the model itself, and the matrix-vector product of a large one
 *   target                 the things that hold a number: slots, initial values and settings
 *   uncertainty            what a saved fit adds to its file
 *   spec                   a model as its file describes it
 *   element, symbol        what B[i] and a name mean, in a formula or as a target
 *   family, families       the library of models
 *   system, evaluate       a model with values that can change; its flows and their derivatives
 *   domain                 whether a state is a meaningful one
 *   compile/               a description to a model, in the stages that builder.h lists
 *   restriction            a model without some of its states and events
 *   rounding               how much of a flow is rounding error
 *   monomials, reactions   the equations as births and deaths
 *   converter, convert     a description in another Lotka-Volterra form
 *   structure/             what the equations imply: scales, forcing, stages, conserved totals */
#ifndef LV_MODEL_MODEL_H
#define LV_MODEL_MODEL_H

#include "expr/derive.h"
#include "model/events.h"
#include "model/key.h"

/* A large matrix stays out of the graph. Its product with a vector,
 *     y[i] = sum over j of values[first + i * row_stride + j * column_stride] * operand[j],
 * is computed directly, and the flows see y[i] as state number `result + i`, past the real
 * states. The operands are outputs `operand + j` of the model's operand tape. */
typedef struct {
    size_t rows, columns;
    size_t first, row_stride, column_stride;
    size_t operand, result;
} lv_product;

/* Fills result[0..rows) from operand[0..columns). One of the two strides is 1. The result does
 * not depend on the number of threads. */
void lv_product_apply(const lv_product *self, const double *values, const double *operand,
                      double *result, size_t threads);

typedef struct {
    size_t state;
    double amount;
} lv_change;

typedef struct {
    const lv_change *changes;
    size_t count;
    lv_expr rate;
} lv_reaction;

/* A value that the file does not give is NaN. */
typedef struct {
    double start; /* 0 unless given */
    bool has_start;
    double end; /* with `at`, the last of those times unless given */
    double step, period;
    const double *at; /* increasing, from start to end */
    size_t at_count;
} lv_time;

typedef enum {
    LV_METHOD_AUTO,
    LV_METHOD_RK2,
    LV_METHOD_RK4,
    LV_METHOD_RKF45,
    LV_METHOD_RKCK,
    LV_METHOD_RK8PD,
    LV_METHOD_RK1IMP,
    LV_METHOD_RK2IMP,
    LV_METHOD_RK4IMP,
    LV_METHOD_BSIMP,
    LV_METHOD_MSADAMS,
    LV_METHOD_MSBDF,
    LV_METHOD_COUNT,
} lv_method;

extern const char *const lv_method_names[LV_METHOD_COUNT];

#define LV_DEFAULT_RTOL 1e-10

typedef struct {
    lv_method method;
    double rtol;
    double atol, max_steps; /* NaN leaves the choice to the solver */
} lv_solver;

typedef struct {
    const char *species;
    size_t state;
    double from, to, value;
} lv_introduction;

typedef struct {
    bool given;
    double length;
    size_t cells;            /* 0 unless given */
    const double *diffusion; /* for each state */
    lv_introduction *introductions;
    size_t introduction_count;
} lv_space;

/* The textbook systems that are solved in closed form. A family says which one it is an instance
 * of, in terms of its own parameters. */
typedef enum {
    LV_FORM_NONE,
    LV_FORM_LOGISTIC,    /* N' = r1 N (1 - N/K1) */
    LV_FORM_COMPETITION, /* N1' = r1 N1 (1 - N1/K1 - sigma1 N2/K2), and symmetrically */
    LV_FORM_PREDATION,   /* x' = alpha x (1 - x/K) - beta x y/(1 + beta h x),
                            y' = delta x y/(1 + beta h x) - gamma y; K may be infinite, h zero */
} lv_form_kind;

typedef enum {
    LV_TERM_R1 = 0,
    LV_TERM_K1,
    LV_TERM_R2,
    LV_TERM_K2,
    LV_TERM_SIGMA1,
    LV_TERM_SIGMA2,
    LV_TERM_ALPHA = 0,
    LV_TERM_BETA,
    LV_TERM_GAMMA,
    LV_TERM_DELTA,
    LV_TERM_K,
    LV_TERM_H,
    LV_TERM_COUNT,
} lv_term;

typedef struct {
    lv_form_kind kind; /* none if the model has `add`, forcing, events or a domain */
    lv_expr terms[LV_TERM_COUNT];
    /* Each term as the user would write it ("alpha12*K2/K1", "e*a"), for lv_model_parse; NULL
     * where the family lacks it. */
    const char *letters[LV_TERM_COUNT];
    lv_tape tape;
} lv_form;

/* An expression under `let`, or an array of them. An output whose name is free is one too. */
typedef struct {
    const struct lv_entry *entry;
    lv_key key;
    size_t first; /* among the model's `let_values` */
    size_t next;  /* with the same array, or LV_NONE */
} lv_let;

/* A name that takes subscripts, and the indices that they run over: NULL where that is not known.
 */
typedef struct {
    const char *name;
    size_t rank;
    const lv_index_set *axes[LV_MOST_SUBSCRIPTS];
    bool of_states;
} lv_array;

/* A condition that every meaningful state meets. */
typedef struct {
    const struct lv_entry *source;
    bool is_equality; /* whose sides are linear in the states */
} lv_constraint;

/* For constraint k, output 2k of the tape is 1 where it is met. Output 2k + 1 is the difference
 * between the sides of an equality. */
typedef struct {
    const lv_constraint *items;
    size_t count;
    lv_tape tape;
} lv_domain;

typedef struct lv_model {
    lv_pool pool;
    const struct lv_spec *spec;     /* the description it was built from */
    const struct lv_family *family; /* NULL for a custom model */
    const char *source;             /* the file's name, for messages */
    const char *title;              /* or NULL */

    size_t n;
    const char *const *species;
    lv_index species_index;
    size_t first_group_size; /* see lv_model_group */
    const bool *is_signed;   /* may be negative; never per-capita */
    const bool *per_capita;  /* so zero stays zero, and the logarithm can be integrated */

    const lv_parameter *parameters;
    size_t parameter_count;
    lv_index parameter_index;
    const double *values; /* NaN where an open model leaves a value to be found */
    size_t slot_count;
    const lv_let *lets; /* in the order of the description */
    size_t let_count;
    const lv_expr *let_values;
    lv_index let_index; /* the first of each name */

    lv_index_sets indices;
    const lv_array *arrays;
    lv_index array_index;

    const lv_time_series *series;    /* which are leaves of the graph */
    const char *const *series_names; /* the parameters that they give */
    size_t series_count;
    double origin; /* the date of t = 0, in the seconds of lv_date_parse; or NaN */

    lv_graph graph;
    const lv_expr *flows; /* n flows, then the operands of the products */
    lv_tape flow_tape, operand_tape;
    /* Of `flows`, by states and time. In a large model it is in factors, through the results of its
     * products or else through `shared_count` shared nodes (expr/sharing.h). */
    lv_partials jacobian;
    size_t shared_count;
    const lv_product *products; /* none for a small model, whose graph then holds everything */
    size_t product_count, operand_count, result_count;

    /* The slots that have formulas, increasing, and a tape with an output for each. */
    const size_t *formula_slots;
    lv_tape formula_tape;

    bool is_forced;         /* the equations use t */
    bool is_lotka_volterra; /* every flow is per-capita and linear in the states */
    bool is_piecewise;      /* the flows jump where the state crosses some threshold */
    lv_form form;

    const lv_reaction *reactions; /* as stated by a custom model, without `add` */
    size_t reaction_count;
    const lv_expr *added;     /* NULL, or for each state the term that `add` gives it */
    const lv_expr *own_flows; /* of a family: its per-capita growth rates before `add` */

    const lv_event *events;
    size_t event_count;
    const size_t *triggers; /* the events that are */
    size_t trigger_count;
    lv_tape condition_tape; /* an output for each of them */
    lv_kinks state_kinks;   /* those that depend on the state, and perhaps on time */
    lv_kinks time_kinks;    /* those whose times can be known beforehand */
    lv_jumps jumps;

    lv_domain domain;
    /* Of a stand-in that is held to simplices or to a level set (structure/): a row of weights for
     * each total; and NULL, or the only values of those totals at which its equilibria are wanted.
     */
    const double *held_weights, *held_totals;
    size_t held_count;

    const char *const *output_names;
    const lv_expr *outputs;
    size_t output_count;
    lv_tape output_tape;

    /* The initial values and times that are formulas, and a tape with an output for each. */
    const struct lv_derived *derived;
    const lv_expr *derived_values;
    lv_tape derived_tape;
    const double *initial;    /* NaN where not given */
    const double *thresholds; /* of extinction; 0 where there is none */
    lv_time time;
    lv_solver solver;
    lv_space space;
} lv_model;

void lv_model_free(lv_model *self);

/* The index of a species, or a rejection that suggests one. */
LV_MUST bool lv_model_find_species(const lv_model *self, const char *name, size_t *state,
                                   lv_error *err);

/* The product that a state past the real ones is a row of. */
static inline const lv_product *lv_model_product_of(const lv_model *self, size_t state)
{
    const lv_product *product = self->products;
    while (state >= product->result + product->rows) {
        product++;
    }
    return product;
}

/* The parameter of exactly that name, or NULL. */
const lv_parameter *lv_model_parameter(const lv_model *self, const char *name);
const lv_parameter *lv_model_parameter_of(const lv_model *self, size_t slot);
lv_range lv_model_range(const lv_model *self, size_t slot);
bool lv_model_has_formula(const lv_model *self, size_t slot);

/* Walks all that a solver must follow: the flows, and the jumps in triggers and outputs. */
LV_MUST bool lv_model_walk(const lv_model *self, lv_walk *walk, lv_error *err);

/* Whether the slot is a structural zero (lv_parameter). */
bool lv_model_is_left_out(const lv_model *self, size_t slot);

/* Whether any event, or any that is `endless`, sets a parameter from what the `uses` bits name. */
bool lv_model_sets_parameters(const lv_model *self, bool endless, unsigned uses);

/* "K", "K2", "alpha12" or, past nine rows or columns, "alpha1_12"; with labels, "K_north". */
lv_name lv_model_slot_name(const lv_model *self, size_t slot);
lv_name lv_parameter_element_name(const lv_parameter *p, size_t element); /* needs no slots yet */

/* Rejects a value that the slot may not hold. */
LV_MUST bool lv_model_check_slot(const lv_model *self, size_t slot, double value, lv_error *err);

/* The drawn parameter that `slot` is a field of, or NULL. */
const lv_parameter *lv_draw_of_field(const lv_model *model, size_t slot);

/* Rejects a draw that has left an element of `values` outside the parameter's range. */
LV_MUST bool lv_draw_check_values(const lv_parameter *parameter, const lv_model *model,
                                  const double *values, lv_error *err);

/* Parses an expression in the model's own names (species, parameters, `let`, t) into `graph`, a
 * copy of the model's. */
LV_MUST bool lv_model_parse(const lv_model *self, lv_graph *graph, const char *text, lv_expr *out,
                            lv_error *err);

#endif
