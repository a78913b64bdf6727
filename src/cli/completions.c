/* Completion scripts for bash and zsh. */
#include "cli/help.h"

#include "cli/examples.h"

#include <string.h>

static bool takes_file(const lv_option *option)
{
    return option->value != NULL && strcmp(option->value, "FILE") == 0;
}

/* "a|b" as "a b". */
static void write_choices(lv_sink *sink, const char *choices)
{
    for (; *choices != '\0'; choices++) {
        lv_sink_write(sink, *choices == '|' ? " " : choices, 1);
    }
}

static void write_example_names(lv_sink *sink)
{
    for (const lv_example *example = lv_examples; example->name != NULL; example++) {
        lv_sink_print(sink, "%s%s", example == lv_examples ? "" : " ", example->name);
    }
}

static void write_bash_command(lv_sink *sink, const lv_command *command)
{
    lv_sink_print(sink, "    %s)\n        case $previous,$current in\n", command->name);
    for (const lv_option *const *option = command->options; *option != NULL; option++) {
        const char *choices = lv_option_choices(*option, command);
        if (choices != NULL) {
            lv_sink_print(sink, "        --%s,*) words='", (*option)->name);
            write_choices(sink, choices);
            lv_sink_print(sink, "' ;;\n");
        }
    }
    lv_sink_print(sink, "        *,-*) words='");
    for (const lv_option *const *option = command->options; *option != NULL; option++) {
        lv_sink_print(sink, "%s--%s", option > command->options ? " " : "", (*option)->name);
    }
    if (command->names_examples) {
        lv_sink_print(sink, "' ;;\n        %s,*) words='", command->name);
        write_example_names(sink);
    }
    lv_sink_print(sink, "' ;;\n        esac ;;\n");
}

void lv_completions_write_bash(lv_sink *sink)
{
    lv_sink_print(sink, "_lvsim() {\n"
                        "    local current=${COMP_WORDS[COMP_CWORD]} words=\n"
                        "    local previous=${COMP_WORDS[COMP_CWORD-1]}\n"
                        "    case $((COMP_CWORD > 1)),${COMP_WORDS[1]} in 0,* | *,help)\n"
                        "        words='--help --version");
    for (const lv_command *const *command = lv_commands; *command != NULL; command++) {
        lv_sink_print(sink, " %s", (*command)->name);
    }
    lv_sink_print(sink, "' ;;\n    esac\n    [ -n \"$words\" ] || case ${COMP_WORDS[1]} in\n");
    for (const lv_command *const *command = lv_commands; *command != NULL; command++) {
        write_bash_command(sink, *command);
    }
    lv_sink_print(sink, "    esac\n"
                        "    COMPREPLY=($(compgen -W \"$words\" -- \"$current\"))\n"
                        "}\n"
                        "complete -o default -F _lvsim lvsim\n");
}

/* Text inside single quotes, with the characters that _arguments reads escaped. */
static void write_zsh_text(lv_sink *sink, const char *text)
{
    for (; *text != '\0'; text++) {
        if (*text == '\'') {
            lv_sink_print(sink, "'\\''");
        } else {
            lv_sink_print(sink, "%s%c", strchr("[]:\\", *text) != NULL ? "\\" : "", *text);
        }
    }
}

static void write_zsh_option(lv_sink *sink, const lv_command *command, const lv_option *option)
{
    const char *choices = lv_option_choices(option, command);
    lv_sink_print(sink, "        '%s--%s%s[", option->repeats ? "*" : "", option->name,
                  option->value != NULL ? "=" : "");
    write_zsh_text(sink, option->help);
    lv_sink_print(sink, "]%s", option->value != NULL ? ":value:" : "");
    if (choices != NULL) {
        lv_sink_print(sink, "(");
        write_choices(sink, choices);
        lv_sink_print(sink, ")");
    }
    lv_sink_print(sink, "%s' \\\n", takes_file(option) ? "_files" : "");
}

void lv_completions_write_zsh(lv_sink *sink)
{
    lv_sink_print(sink, "#compdef lvsim\nif (( CURRENT == 2 )); then\n    local -a names=(\n");
    for (const lv_command *const *command = lv_commands; *command != NULL; command++) {
        lv_sink_print(sink, "        '%s:", (*command)->name);
        write_zsh_text(sink, (*command)->summary);
        lv_sink_print(sink, "'\n");
    }
    lv_sink_print(sink, "    )\n    _describe command names\n    return\nfi\n"
                        "shift words\n(( CURRENT-- ))\ncase $words[1] in\n");
    for (const lv_command *const *command = lv_commands; *command != NULL; command++) {
        lv_sink_print(sink, "%s)\n    _arguments \\\n", (*command)->name);
        for (const lv_option *const *option = (*command)->options; *option != NULL; option++) {
            write_zsh_option(sink, *command, *option);
        }
        if ((*command)->names_examples) {
            lv_sink_print(sink, "        ':example:(");
            write_example_names(sink);
            lv_sink_print(sink, ")' ;;\n");
        } else {
            lv_sink_print(sink, "        '*:file:_files' ;;\n");
        }
    }
    lv_sink_print(sink, "esac\n");
}
