/* Ending on a signal: quietly, after a whole row, and with no temporary file left. */
#ifndef LV_CLI_SIGNALS_H
#define LV_CLI_SIGNALS_H

#include "output/sink.h"

/* Call once, before any output. */
void lv_signals_install(void);

/* The same tidying, for a process that must exit from the middle of its work. */
void lv_signals_abandon(void);

/* Names the output to protect. Call it with NULL before closing that sink. */
void lv_signals_watch(lv_sink *sink);

#endif
