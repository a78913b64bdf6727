/* What each column of a table of counts means, and which species each label stands for. */
#ifndef LV_INPUT_OBSERVATIONS_COLUMN_MAP_H
#define LV_INPUT_OBSERVATIONS_COLUMN_MAP_H

#include "base/limits.h"
#include "input/observations/observation_file.h"
#include "input/table/table.h"

/* Until the number of species is known, output k is "state" LV_FIRST_OUTPUT + k. */
#define LV_FIRST_OUTPUT LV_MAX_SPECIES

typedef enum {
    LV_ROLE_TIME,
    LV_ROLE_REPLICATE, /* several such columns name a series together */
    LV_ROLE_SPECIES,   /* these two make a table long */
    LV_ROLE_VALUE,
    LV_ROLE_COUNTS, /* of a wide table: perhaps of one species */
    LV_ROLE_NONE,
} lv_role;

/* One item of --columns. */
typedef struct {
    lv_role role;
    size_t state;      /* for LV_ROLE_COUNTS */
    const char *label; /* in the table */
    bool used;
} lv_pairing;

typedef struct {
    lv_observations *data; /* holds the species, and the memory */
    lv_name_list outputs;
    bool infers_species; /* any new label is a new species */
    bool pairs_species;  /* the user has said which columns are counts */
    lv_pairing *pairings;
    size_t pairing_count;
} lv_column_map;

LV_MUST bool lv_column_map_init(lv_column_map *self, lv_observations *data,
                                const lv_observation_request *request, lv_error *err);

/* Gives each column a role, from the header and the current row, which is the first. */
LV_MUST bool lv_column_map_roles(lv_column_map *self, const lv_table *table, lv_role *roles,
                                 lv_error *err);

const char *lv_column_map_name(const lv_column_map *self, size_t state);

/* The species or output that a label stands for, or LV_NONE. */
LV_MUST bool lv_column_map_state(lv_column_map *self, const char *label, size_t *state,
                                 lv_error *err);

/* The adopted species that by its name is the total of the others, or LV_NONE. Neither of
 * "total_hares" and "total_lynx" is. */
size_t lv_column_map_total(const lv_column_map *self);

/* Rejects an item of --columns that no table had a use for. */
LV_MUST bool lv_column_map_check_used(const lv_column_map *self, lv_error *err);

#endif
