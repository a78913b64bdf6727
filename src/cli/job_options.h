/* The options of the commands whose work is a job: --threads, --shard and --resume. */
#ifndef LV_CLI_JOB_OPTIONS_H
#define LV_CLI_JOB_OPTIONS_H

#include "cli/call.h"
#include "drivers/job.h"

/* Fills in all but `interleaves`. */
LV_MUST bool lv_call_job_options(lv_call *self, lv_job_options *options, lv_error *err);

#endif
