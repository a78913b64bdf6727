/* One call of a command: its parsed arguments, its model and its output. All that a call hands
 * out is freed, and its output closed, when the command returns.
 *
 * Each file of cli/ depends only on those above it.
 *
 *     command.h, options.c   commands and options as data, and the options that several share
 *     call.c                 parsing a call's words, and reading its options
 *     load.c                 its model
 *     load_counts.c          its tables of counts
 *     job_options.c          --shard and --resume
 *     commands/              one for each: options in, one call, result out
 *     commands.c             their list
 *     help.h                 help.c, manual.c and completions.c, which are written from that list
 *     process.h              terminal.c and signals.c
 *     main.c                 finds the command, runs it, and closes the output */
#ifndef LV_CLI_CALL_H
#define LV_CLI_CALL_H

#include "cli/command.h"
#include "drivers/drivers.h"
#include "input/model/model_file.h"

typedef struct {
    const lv_option *option;
    const char *value; /* empty for a flag */
} lv_argument;

struct lv_call {
    lv_pool pool; /* for the command's use too */
    const lv_command *command;
    const char **operands;
    size_t operand_count;
    lv_argument *arguments;
    size_t argument_count;
    lv_output output;  /* from --output, --format, --digits and --plot */
    bool format_given; /* by --format, or by the extension of --output */
    size_t threads;    /* --threads, else the cores allowed */
    lv_spec spec;      /* between lv_call_read and lv_call_build */
    lv_model model;    /* once lv_call_load or lv_call_build has made them */
    lv_system system;
};

/* Parses the words after the command's name, into a call that has only its output's listener. */
LV_MUST bool lv_call_parse(lv_call *self, const lv_command *command, int argc, char *const *argv,
                           lv_error *err);
void lv_call_free(lv_call *self);

bool lv_call_has(const lv_call *self, const lv_option *option);

/* The value of an option's use number `index`, or NULL. */
const char *lv_call_text(const lv_call *self, const lv_option *option, size_t index);

/* The position of the value among the option's choices, which parsing has checked; 0 if the option
 * is absent, so the default is listed first. */
size_t lv_call_choice(const lv_call *self, const lv_option *option);

/* The items of a comma list, trimmed, over all the option's uses; none if it is absent. */
LV_MUST bool lv_call_list(lv_call *self, const lv_option *option, lv_name_list *list,
                          lv_error *err);

/* These leave `value` alone if the option is absent. */
LV_MUST bool lv_call_number(const lv_call *self, const lv_option *option, lv_range range,
                            double *value, lv_error *err);
LV_MUST bool lv_call_count(const lv_call *self, const lv_option *option, uint64_t least,
                           uint64_t most, uint64_t *value, lv_error *err);

/* Every use of a --box option, for the call's model; a zeroed box if there is none. */
LV_MUST bool lv_call_box(lv_call *self, const lv_option *option, lv_box *box, lv_error *err);

/* Fills in all but `interleaves`, from --threads, --shard and --resume. */
LV_MUST bool lv_call_job_options(lv_call *self, lv_job_options *options, lv_error *err);

/* Rejects an input file that --output, --plot or --save would overwrite. Operands and a model's
 * tables are checked without asking. */
LV_MUST bool lv_call_protect(const lv_call *self, const char *input, lv_error *err);

/* Reads a model file, applies --set, and makes `model` and `system`, in place of any earlier. */
LV_MUST bool lv_call_load(lv_call *self, const char *path, lv_error *err);

/* Its two halves, for a command that changes `spec` in between. */
LV_MUST bool lv_call_read(lv_call *self, const char *path, lv_error *err);
LV_MUST bool lv_call_build(lv_call *self, lv_error *err);

/* The second half for a command whose other operands are tables of counts, which it reads by
 * --columns and --sheet. A model that names its species is built before them, and a bare one that
 * is open after. Free the data whether or not this succeeds. */
LV_MUST bool lv_call_build_with_counts(lv_call *self, lv_observations *data, lv_error *err);

/* Applies each --set to `spec`. */
LV_MUST bool lv_call_apply(lv_call *self, lv_error *err);

#endif
