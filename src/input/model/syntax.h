/* Strict JSON. cJSON accepts some faults silently and cannot explain the rest, so the text is
 * checked here first. */
#ifndef LV_INPUT_MODEL_SYNTAX_H
#define LV_INPUT_MODEL_SYNTAX_H

#include "base/error.h"

/* A message gives the line, the column and the likely cause: a comment, a trailing comma, a curly
 * quote, and so on. */
LV_MUST bool lv_json_check(const char *text, lv_error *err);

#endif
