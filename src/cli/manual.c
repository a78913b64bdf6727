/* The man page, in roff. */
#include "cli/help.h"

/* Writes text literally, with `paragraph` in place of each newline. */
static void write_text(lv_sink *sink, const char *text, const char *paragraph)
{
    lv_sink_print(sink, "\\&");
    for (; *text != '\0'; text++) {
        if (*text == '\n') {
            lv_sink_print(sink, "%s\\&", paragraph);
        } else if (*text == '-' || *text == '\\' || *text == '\'') {
            lv_sink_print(sink, "%s", *text == '-' ? "\\-" : (*text == '\\' ? "\\e" : "\\(aq"));
        } else {
            lv_sink_write(sink, text, 1);
        }
    }
}

static void write_option(lv_sink *sink, const lv_command *command, const lv_option *option)
{
    const char *choices = lv_option_choices(option, command);
    lv_sink_print(sink, ".TP\n\\fB");
    if (option->letter != '\0') {
        lv_sink_print(sink, "\\-%c, ", option->letter);
    }
    lv_sink_print(sink, "\\-\\-");
    write_text(sink, option->name, "");
    if (option->value != NULL) {
        lv_sink_print(sink, " \\fI");
        write_text(sink, choices != NULL ? choices : option->value, "");
    }
    lv_sink_print(sink, "\\fR\n");
    write_text(sink, lv_option_describe(option, command).text, "");
    lv_sink_print(sink, ".\n");
}

static void write_command(lv_sink *sink, const lv_command *command)
{
    lv_sink_print(sink, ".SS \"lvsim %s %s\"\n", command->name, command->operands);
    write_text(sink, command->description, "\n.PP\n");
    lv_sink_print(sink, "\n");
    for (const lv_option *const *option = command->options; *option != NULL; option++) {
        if (*option != &lv_option_help) {
            write_option(sink, command, *option);
        }
    }
    lv_sink_print(sink, ".PP\n.EX\n");
    write_text(sink, command->examples, "\n");
    lv_sink_print(sink, "\n.EE\n");
}

void lv_manual_write(lv_sink *sink)
{
    lv_sink_print(sink,
                  ".TH LVSIM 1 \"\" \"lvsim %s\" \"User Commands\"\n"
                  ".SH NAME\n"
                  "lvsim \\- simulate competing species, and predators and their prey\n"
                  ".SH SYNOPSIS\n"
                  ".B lvsim\n.I COMMAND MODEL\n.RI [ OPTIONS ]\n"
                  ".SH DESCRIPTION\n"
                  "A MODEL is a JSON file, or \\- for standard input;\n"
                  ".B lvsim example\nprints some to start from.\n"
                  "Data goes to standard output, and messages to standard error.\n"
                  ".B lvsim \\-\\-help\nlists the commands, and\n"
                  ".B lvsim \\-\\-version\ngives the version.\n"
                  ".SH COMMANDS\n",
                  LV_VERSION);
    for (const lv_command *const *command = lv_commands; *command != NULL; command++) {
        write_command(sink, *command);
    }
    lv_sink_print(sink, ".SH \"EXIT STATUS\"\n"
                        ".TP\n0\nDone.\n"
                        ".TP\n1\nThe computation or a write could not finish. "
                        "The rows written so far are right.\n"
                        ".TP\n2\nBad usage or input. Nothing was written.\n"
                        ".SH ENVIRONMENT\n"
                        ".TP\n.B LVSIM_ISA\n"
                        "The widest instruction set to use: portable, avx2 or avx512.\n"
                        ".TP\n.B OMP_NUM_THREADS\nCaps the default number of threads.\n"
                        ".SH \"SEE ALSO\"\n"
                        "The manual, which describes the model file, is installed in "
                        "share/doc/lvsim.\n");
}
