/* How the process meets its surroundings: standard error (terminal.c) and signals (signals.c). */
#ifndef LV_CLI_PROCESS_H
#define LV_CLI_PROCESS_H

#include "drivers/output.h"

/* Shows notes after the program's name, and a progress bar with the time left. */
extern const lv_listener lv_terminal;

/* Call it before any output. A signal then ends the process quietly, after a whole row of `sink`,
 * and with no temporary file left. */
void lv_signals_install(lv_sink *sink);

/* From now on, a first Ctrl-C only asks the work to finish early. When it has, and all is written,
 * the last of these ends the process by that signal. */
void lv_signals_let_finish(void);
bool lv_signals_ask_to_finish(void);
void lv_signals_finish(void);

/* Sends the rows that are waiting, and stops guarding the sink, so that it can be closed. */
void lv_signals_release(void);

/* The same tidying as on a signal, for a process that must exit from the middle of its work. */
void lv_signals_abandon(void);

#endif
