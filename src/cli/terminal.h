/* What goes to standard error: notes, and a progress bar with the time left. */
#ifndef LV_CLI_TERMINAL_H
#define LV_CLI_TERMINAL_H

#include "drivers/output.h"

/* A line, after the program's name. */
void lv_note(const char *format, ...) LV_PRINTF(1, 2);

/* Shows what the drivers have to tell, and guards their output against signals. */
extern const lv_listener lv_terminal;

#endif
