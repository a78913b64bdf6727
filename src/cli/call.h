/* One call of a command: its parsed arguments, its model and its output. All that a call hands
 * out is freed, and its output closed, when the command returns. */
#ifndef LV_CLI_CALL_H
#define LV_CLI_CALL_H

#include "cli/command.h"
#include "input/model/model_file.h"
#include "model/system.h"
#include "output/sink.h"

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
    lv_format format;   /* from --format, else the extension of --output, else the default */
    bool format_given;  /* by either of those */
    lv_dialect dialect; /* from --digits and the extension of --output */
    size_t threads;     /* --threads, else the cores allowed */
    lv_sink *sink;      /* once lv_call_output has opened it */
    lv_model model;     /* once lv_call_load or lv_call_build has made them */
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

/* Opens `sink`. Do it once the input is known to be good: bad input leaves no output. */
LV_MUST bool lv_call_output(lv_call *self, lv_error *err);

/* A line on standard error. */
void lv_note(const char *format, ...) LV_PRINTF(1, 2);

#endif
