/* Counts from tables as they were published: wide or long, with replicates, dates and gaps. */
#ifndef LV_INPUT_OBSERVATIONS_OBSERVATION_FILE_H
#define LV_INPUT_OBSERVATIONS_OBSERVATION_FILE_H

#include "analysis/fit/observations.h"

typedef struct {
    lv_name_list paths;
    lv_name_list species; /* the model's; if it is empty, they are taken from the tables */
    lv_name_list outputs; /* the model's, which may be counted as species are */
    /* The items of --columns: "prey=Hare", "time=Day", or plain "Hare" for the next species. */
    lv_name_list columns;
} lv_observation_request;

/* Free the observations whether or not this succeeds. */
LV_MUST bool lv_observations_read(lv_observations *self, const lv_observation_request *request,
                                  lv_error *err);

#endif
