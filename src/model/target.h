/* The NAME of --vary, --free and table headers: something in a system that holds a number. */
#ifndef LV_MODEL_TARGET_H
#define LV_MODEL_TARGET_H

#include "model/model.h"

typedef enum {
    LV_TARGET_PARAMETER, /* "K", "K2", "alpha1_2", "sigma1", "A.sd" */
    LV_TARGET_INITIAL,   /* "initial.prey", "initial" */
    LV_TARGET_THRESHOLD, /* "extinction_threshold.prey", "extinction_threshold" */
    LV_TARGET_START,     /* "time.start" */
    LV_TARGET_END,
    LV_TARGET_STEP,
    LV_TARGET_PERIOD,
    LV_TARGET_RTOL, /* "solver.rtol" */
    LV_TARGET_ATOL,
    LV_TARGET_MAX_STEPS,
} lv_target_kind;

/* A whole array's name stands for `count` slots or states from `first`. Setting a matrix with a
 * unit diagonal to one number leaves the diagonal alone. */
typedef struct {
    lv_target_kind kind;
    size_t first, count;
} lv_target;

/* An initial value or a time that is a formula of the parameters. */
typedef struct lv_derived {
    lv_target_kind kind;
    size_t index; /* the state; or with LV_TARGET_STEP, LV_NONE or the place in time.at */
    const struct lv_entry *source;
    const char *text;
    lv_expr value;
} lv_derived;

/* The formula that gives state `index` or a setting, or NULL. */
const lv_derived *lv_derived_of(const lv_model *model, lv_target_kind kind, size_t index);

/* In symbol.c, with the other names. */
LV_MUST bool lv_target_find(lv_target *self, const lv_model *model, const char *name,
                            lv_error *err);

/* Whether a whole array leaves out this slot or state: a unit diagonal, or the threshold of a
 * signed state. */
bool lv_target_skips(const lv_target *self, const lv_model *model, size_t index);

/* Rejects a value that is not finite or is outside the target's range. */
LV_MUST bool lv_target_check(const lv_target *self, const lv_model *model, double value,
                             lv_error *err);

/* The settings are the targets from LV_TARGET_START on. These are their paths. */
#define LV_SETTING_COUNT ((size_t)(LV_TARGET_MAX_STEPS - LV_TARGET_START + 1))
extern const char *const lv_setting_names[LV_SETTING_COUNT];

bool lv_setting_find(const char *name, lv_target_kind *kind);
LV_MUST bool lv_setting_check(lv_target_kind kind, double value, lv_error *err);
void lv_setting_store(lv_target_kind kind, double value, lv_time *time, lv_solver *solver);

LV_MUST bool lv_output_times_check(const double *at, size_t count, lv_error *err);

/* Rejects times that contradict each other. */
LV_MUST bool lv_time_check(const lv_time *self, lv_error *err);

/* Whether `name` is `key` or `key.<rest>`; if so, `rest` is what follows the dot, or NULL. */
bool lv_path_split(const char *name, const char *key, const char **rest);

#endif
