/* One call of a command: its parsed arguments, its model and its output. All that a call hands
 * out is freed, and its output closed, when the command returns. */
#ifndef LV_CLI_CALL_H
#define LV_CLI_CALL_H

#include "cli/command.h"
#include "cli/terminal.h"
#include "input/model/model_file.h"
#include "model/system.h"

typedef struct {
    const lv_option *option;
    const char *value;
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
    lv_model model;    /* once lv_call_load or lv_call_build has made them */
    lv_system system;
};

/* Parses the words after the command's name. */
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
LV_MUST bool lv_call_list(lv_call *self, const lv_option *option, const char ***items,
                          size_t *count, lv_error *err);

/* These leave `value` alone if the option is absent. */
LV_MUST bool lv_call_number(const lv_call *self, const lv_option *option, lv_range range,
                            double *value, lv_error *err);
LV_MUST bool lv_call_count(const lv_call *self, const lv_option *option, uint64_t least,
                           uint64_t most, uint64_t *value, lv_error *err);

/* Reads a model file, applies --set, and makes `model` and `system`, in place of any earlier. */
LV_MUST bool lv_call_load(lv_call *self, const char *path, lv_error *err);

/* Its two halves, for a command that changes the description in between. A failed read leaves
 * nothing to free, and building consumes the spec. */
LV_MUST bool lv_call_read(lv_call *self, const char *path, lv_spec *spec, lv_error *err);
LV_MUST bool lv_call_build(lv_call *self, lv_spec *spec, lv_error *err);

/* Applies each --set. */
LV_MUST bool lv_call_apply(const lv_call *self, lv_spec *spec, lv_error *err);

/* Rejects an input file that --output, --plot or --save would overwrite. Operands and a model's
 * tables are checked without asking. */
LV_MUST bool lv_call_protect(const lv_call *self, const char *input, lv_error *err);

/* Has `work` write to memory, and passes that on only if it succeeds: for a command that reads
 * several files, any of which may prove bad. */
LV_MUST bool lv_call_hold_output(lv_call *self, bool (*work)(lv_call *, lv_sink *, lv_error *),
                                 lv_error *err);

#endif
