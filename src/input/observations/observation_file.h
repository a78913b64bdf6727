/* Counts from tables as they were published. Each table is held whole, and what a column is follows
 * from its cells. The files, each of which uses only those above it:
 *
 *   column_map   the species, outputs and parameters that headings may name, and --columns
 *   partition    groups of rows, and their crossings
 *   grid         a table in memory
 *   clock        which column is the time
 *   stack        series side by side, put below each other
 *   reshape      times that run across, turned to run down
 *   restarts     series that begin where time starts again
 *   design       which rows make a series
 *   roles        what every other column is
 *   monocultures series that are several, as their label says
 *   gather       a grid's counts, conditions and labels
 *   account      the record of how a file was read
 *   read         files and sheets */
#ifndef LV_INPUT_OBSERVATIONS_OBSERVATION_FILE_H
#define LV_INPUT_OBSERVATIONS_OBSERVATION_FILE_H

#include "analysis/fit/observations.h"

typedef struct {
    lv_name_list paths;
    lv_name_list sheets;  /* of workbooks; if it is empty, all that hold counts */
    lv_name_list species; /* the model's; if it is empty, they are taken from the tables */
    lv_name_list outputs; /* the model's, which may be counted as species are */
    /* A column may be named as a parameter of the model or, where that awaits its species, of its
     * description. Either may be NULL. */
    const lv_model *model;
    const lv_spec *spec;
    /* The items of --columns: "prey=Hare", "time=Day", or plain "Hare" for the next species. */
    lv_name_list columns;
} lv_observation_request;

/* Free the observations whether or not this succeeds. */
LV_MUST bool lv_observations_read(lv_observations *self, const lv_observation_request *request,
                                  lv_error *err);

#endif
