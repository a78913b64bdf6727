/* Help, the man page and shell completions, all from the table of commands. */
#ifndef LV_CLI_HELP_H
#define LV_CLI_HELP_H

#include "cli/command.h"

void lv_help_overview(lv_sink *sink);
void lv_help_command(lv_sink *sink, const lv_command *command);

/* Of every command. */
void lv_manual_write(lv_sink *sink);
void lv_completions_write_bash(lv_sink *sink);
void lv_completions_write_zsh(lv_sink *sink);

#endif
