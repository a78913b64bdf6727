#include "cli/help.h"

#include "output/paragraph.h"

#include <stdio.h>
#include <string.h>

enum {
    OPTION_COLUMN = 26
};

static void write_examples(lv_sink *sink, const char *lines)
{
    lv_sink_print(sink, "\nExamples:\n");
    while (*lines != '\0') {
        const size_t length = strcspn(lines, "\n");
        lv_sink_print(sink, "  %.*s\n", (int)length, lines);
        lines += length + (lines[length] == '\n');
    }
}

void lv_help_overview(lv_sink *sink)
{
    lv_sink_print(sink, "lvsim simulates competing species, and predators and their prey.\n\n"
                        "Usage: lvsim COMMAND MODEL.json [OPTIONS]\n\nCommands:\n");
    for (const lv_command *const *command = lv_commands; *command != NULL; command++) {
        lv_sink_print(sink, "  %-12s", (*command)->name);
        lv_paragraph_write(sink, (*command)->summary, 14);
    }
    write_examples(sink, "lvsim example competition > model.json\n"
                         "lvsim run model.json > traj.csv\n"
                         "lvsim classify model.json --set alpha12=1.5");
    lv_sink_print(sink,
                  "\n\"lvsim COMMAND --help\" describes a command; \"lvsim --version\" gives the "
                  "version.\nExit status: 0 done, 1 could not finish, 2 bad usage or input.\n");
}

static void write_option(lv_sink *sink, const lv_command *command, const lv_option *option)
{
    const char *choices = lv_option_choices(option, command);
    const char *value = choices != NULL ? choices : option->value;
    const char letter[] = {'-', option->letter, ',', ' ', '\0'};
    char label[4 * OPTION_COLUMN];
    const int length = snprintf(label, sizeof label, "  %s--%s %s", option->letter ? letter : "",
                                option->name, value != NULL ? value : "");
    if (length < OPTION_COLUMN - 1) {
        lv_sink_print(sink, "%-*s", OPTION_COLUMN, label);
    } else {
        lv_sink_print(sink, "%s\n%*s", label, OPTION_COLUMN, "");
    }
    lv_paragraph_write(sink, lv_option_describe(option, command).text, OPTION_COLUMN);
}

void lv_help_command(lv_sink *sink, const lv_command *command)
{
    lv_sink_print(sink, "Usage: lvsim %s %s [OPTIONS]\n\n", command->name, command->operands);
    lv_paragraph_write(sink, command->description, 0);
    lv_sink_print(sink, "\nOptions:\n");
    for (const lv_option *const *option = command->options; *option != NULL; option++) {
        write_option(sink, command, *option);
    }
    write_examples(sink, command->examples);
}
