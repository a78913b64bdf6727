/* Running the replicates of `stochastic` as a job: on threads, in order, perhaps as a shard. */
#ifndef LV_CLI_REPLICATES_H
#define LV_CLI_REPLICATES_H

#include "cli/call.h"
#include "output/reports/stochastic.h"

/* Opens the call's output, writes the paths there or else their summary, and draws any plot. */
LV_MUST bool lv_replicates_run(lv_call *call, const lv_stochastic_report *report, uint64_t count,
                               bool summary, lv_error *err);

#endif
