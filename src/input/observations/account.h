/* The record of how a file was read, and the checks that its tables agree with the model and with
 * each other. */
#ifndef LV_INPUT_OBSERVATIONS_ACCOUNT_H
#define LV_INPUT_OBSERVATIONS_ACCOUNT_H

#include "input/observations/gather.h"

/* Start one as `{.data = data}`. The file at hand is the last of the data's. */
typedef struct {
    lv_observations *data;
    lv_index entered;  /* the columns and remarks that have been, each once for a file */
    lv_index measured; /* for each species and parameter, the first label with a unit */
    const char **labels;
    size_t label_count;
} lv_account;

LV_MUST bool lv_account_begin(lv_account *self, const char *file, lv_error *err);

/* Checks and enters a table that has just been gathered. */
LV_MUST bool lv_account_add(lv_account *self, lv_grid *grid, const lv_gatherer *gathered,
                            lv_error *err);

/* Changes the role of every column that counts the species. */
void lv_account_drop(lv_account *self, const char *species, lv_role role);

/* Remarks on the columns of each file that were ignored. */
void lv_account_close(lv_account *self);

#endif
