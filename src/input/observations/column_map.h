/* What a heading, or a name in a column of species, may stand for in the model; and what the user
 * has said of it with --columns. */
#ifndef LV_INPUT_OBSERVATIONS_COLUMN_MAP_H
#define LV_INPUT_OBSERVATIONS_COLUMN_MAP_H

#include "base/limits.h"
#include "input/observations/observation_file.h"

/* Until the number of species is known, output k is "state" LV_FIRST_OUTPUT + k. */
#define LV_FIRST_OUTPUT LV_MAX_SPECIES

typedef struct {
    lv_role role;
    size_t state;          /* for LV_ROLE_COUNTS */
    const char *parameter; /* for LV_ROLE_CONDITION; or, while undecided, the one that it may be */
    bool is_in_formula;    /* of one that is undecided */
    bool is_told;          /* by --columns */
} lv_meaning;

/* One item of --columns. */
typedef struct {
    lv_meaning meaning;
    const char *label; /* in the table */
    bool used;
} lv_pairing;

typedef struct {
    lv_observations *data; /* holds the species, and the memory */
    const lv_observation_request *request;
    bool infers_species;      /* any new label is a new species */
    bool told[LV_ROLE_COUNT]; /* the roles that --columns gives */
    bool pools;               /* replicate=none: each table is one series */
    lv_pairing *pairings;
    size_t pairing_count;
    const char *time_heading; /* of the last table; or NULL */
} lv_column_map;

LV_MUST bool lv_column_map_init(lv_column_map *self, lv_observations *data,
                                const lv_observation_request *request, lv_error *err);

/* What a label stands for, with or without its unit, among the names known so far. */
lv_meaning lv_column_map_find(lv_column_map *self, const char *label);

/* Makes a label stand for a new species, or for the one that has its name. */
LV_MUST bool lv_column_map_adopt(lv_column_map *self, const char *label, lv_meaning *meaning,
                                 lv_error *err);

const char *lv_column_map_name(const lv_column_map *self, size_t state);

/* Whether the model has just one species, and no output, that a count could be of. */
bool lv_column_map_is_single(const lv_column_map *self);

/* Rejects an item of --columns that no table had a use for. */
LV_MUST bool lv_column_map_check_used(const lv_column_map *self, lv_error *err);

#endif
