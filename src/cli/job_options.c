/* The options of the commands whose work is a job. */
#include "cli/call.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_SHARDS = 1000000000
};

/* A .resume note has a hash of these options in this order, whatever that of the command line or
 * the help. Any other that is not ignored follows them, so a new option counts without being
 * listed. --set and --table count by what they lead to (drivers/job.c). */
static const char *const ordered[] = {
    "vary",     "sample",    "replicates", "seed",      "size",  "counts",     "method", "epsilon",
    "dilution", "max-count", "report",     "transient", "shard", "interleave", "resume", "digits"};
static const char *const ignored[] = {"threads", "output", "set", "format", "table"};

static void add_uses(lv_job_options *job, const lv_call *call, const char *name)
{
    for (size_t i = 0; i < call->argument_count; i++) {
        if (strcmp(call->arguments[i].option->name, name) == 0) {
            job->settings[job->setting_words++] = name;
            job->settings[job->setting_words++] = call->arguments[i].value;
        }
    }
}

static bool describe_work(lv_call *call, lv_job_options *job, lv_error *err)
{
    job->name = call->command->name;
    job->settings = LV_NEW(&call->pool, const char *, 2 * call->argument_count);
    if (!lv_pool_check(&call->pool, err)) {
        return false;
    }
    for (size_t k = 0; k < LV_COUNT(ordered); k++) {
        add_uses(job, call, ordered[k]);
    }
    for (const lv_option *const *option = call->command->options; *option != NULL; option++) {
        if (lv_names_find(ordered, LV_COUNT(ordered), (*option)->name) == LV_NONE &&
            lv_names_find(ignored, LV_COUNT(ignored), (*option)->name) == LV_NONE) {
            add_uses(job, call, (*option)->name);
        }
    }
    return true;
}

bool lv_call_job_options(lv_call *self, lv_job_options *options, lv_error *err)
{
    const char *text = lv_call_text(self, &lv_option_shard, 0);
    uint64_t k = 1, n = 1;
    if (text != NULL) {
        char *end = NULL;
        k = strtoull(text, &end, 10);
        n = end[0] == '/' && isdigit((unsigned char)end[1]) ? strtoull(end + 1, &end, 10) : 0;
        if (*end != '\0' || k < 1 || k > n || n > MOST_SHARDS) {
            return lv_reject(err,
                             "--shard %s: write K/N, with K from 1 to N and N at most %d, as in "
                             "--shard 1/8",
                             text, MOST_SHARDS);
        }
    }
    options->threads = self->threads;
    options->shard = k - 1;
    options->shard_count = n;
    options->resumes = lv_call_has(self, &lv_option_resume);
    return describe_work(self, options, err);
}
