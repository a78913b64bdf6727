/* Commands and their options as data: the same rows drive parsing, help, the man page and the
 * shell completions. */
#ifndef LV_CLI_COMMAND_H
#define LV_CLI_COMMAND_H

#include "output/sink.h"

typedef struct {
    const char *name;  /* without the dashes */
    char letter;       /* or 0 */
    const char *value; /* NULL for a flag; "FILE"; choices as "linear|log"; or any other word */
    bool repeats;
    const char *help; /* one sentence, without its full stop */
    bool writes;      /* its value names a file to be written, which must not be an input */
} lv_option;

/* Of format 1 << i. */
extern const char *const lv_format_names[LV_FORMAT_COUNT];

typedef struct lv_call lv_call;

typedef struct {
    const char *name;
    const char *operands; /* "MODEL DATA..." or "[NAME]", which also says how many there may be */
    const char *summary;  /* one line, without its full stop */
    const char *description; /* paragraphs, parted by newlines; they are wrapped when shown */
    const char *examples;    /* command lines, parted by newlines */
    lv_format format;        /* the default */
    unsigned formats;        /* all that it can write */
    const lv_option *const *options; /* its own, and then LV_SHARED_OPTIONS */
    bool names_examples;             /* its operands do, in place of files */
    bool (*run)(lv_call *call, lv_error *err);
} lv_command;

/* Options that mean the same in every command that lists them. */
extern const lv_option lv_option_plot, lv_option_seed, lv_option_columns, lv_option_sheet,
    lv_option_shard, lv_option_resume;

/* Those that every command has, which with a NULL end its list. */
extern const lv_option lv_option_set, lv_option_format, lv_option_digits, lv_option_output,
    lv_option_threads, lv_option_help;
#define LV_SHARED_OPTIONS                                                                        \
    &lv_option_set, &lv_option_format, &lv_option_digits, &lv_option_output, &lv_option_threads, \
        &lv_option_help, NULL

/* In the order of the help; ends with NULL. */
extern const lv_command *const lv_commands[];

/* An option's help, with what the command adds to it: its default format, that it repeats. */
typedef struct {
    char text[512];
} lv_description;

lv_description lv_option_describe(const lv_option *self, const lv_command *command);

/* The choices of an option, "a|b", or NULL. Those of --format depend on the command. */
const char *lv_option_choices(const lv_option *self, const lv_command *command);

#endif
