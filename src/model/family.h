/* A family of models is data: its parameters, and a growth formula for each group of species. The
 * families themselves are in families.c. */
#ifndef LV_MODEL_FAMILY_H
#define LV_MODEL_FAMILY_H

#include "model/model.h"

enum {
    LV_MAX_GROUPS = 2,
    LV_MAX_FAMILY_PARAMETERS = 8
};

/* What a parameter's rows or columns run over. */
typedef enum {
    LV_OVER_NOTHING,
    LV_OVER_FIRST_GROUP,
    LV_OVER_SECOND_GROUP,
} lv_over;

typedef struct {
    const char *name;
    lv_range range;
    const char *meaning;
    lv_over rows, columns;
    bool unit_diagonal;
} lv_family_parameter;

/* For member i of a group, the sum over the members j of group `over` of matrix[i][j] times
 * `term` for j. The growth formula calls it `sum`. */
typedef struct {
    const char *matrix;
    bool transposed;
    lv_over over;
    const char *term;
} lv_family_sum;

/* Species that share an equation. In its formulas, a vector stands for the member's element. */
typedef struct {
    const char *symbol; /* for a member's abundance */
    const char *name;   /* of its one species; or NULL for any number, named symbol1, symbol2... */
    const char *growth; /* per capita */
    lv_family_sum sum;
} lv_family_group;

typedef struct lv_family {
    const char *name;
    const char *summary;
    lv_family_group groups[LV_MAX_GROUPS];                    /* the unused are zeroed */
    lv_family_parameter parameters[LV_MAX_FAMILY_PARAMETERS]; /* likewise */
    /* The closed form that it has with `form_size` species, and each of that form's terms. The
     * letters are the shorter formulas that hold where a diagonal is 1. */
    lv_form_kind form;
    size_t form_size;
    const char *terms[LV_TERM_COUNT], *letters[LV_TERM_COUNT];
    /* The same family with another matrix, used where a file gives that one. */
    const struct lv_family *variant;
} lv_family;

/* The three that a model can be converted between. */
extern const lv_family lv_family_competition, lv_family_scaled_competition, lv_family_glv;

/* The family of that name, or NULL for "custom". */
LV_MUST bool lv_family_find(const char *name, const lv_family **family, lv_error *err);

size_t lv_family_group_count(const lv_family *self);
size_t lv_family_parameter_count(const lv_family *self);

static inline size_t lv_family_parameter_rank(const lv_family_parameter *self)
{
    return (size_t)(self->rows != LV_OVER_NOTHING) + (size_t)(self->columns != LV_OVER_NOTHING);
}

/* Whether `name` is that of the parameter, or of one of its elements (then `at`). */
bool lv_family_parameter_is_named(const lv_family_parameter *self, const char *name,
                                  lv_subscript *at);

/* Its matrix of interactions, or NULL. */
const lv_family_parameter *lv_family_matrix(const lv_family *self);

/* The group that has this symbol, or LV_OVER_NOTHING. */
lv_over lv_family_group_of(const lv_family *self, const char *symbol);

/* Whether it takes any number of species. */
bool lv_family_is_sizable(const lv_family *self);

/* The states of one group in a model of a family; for LV_OVER_NOTHING, all the states. */
typedef struct {
    size_t first, count;
} lv_state_range;

lv_state_range lv_model_group(const lv_model *model, lv_over group);

#endif
