/* The --box option of the commands that work within ranges of the states. */
#ifndef LV_CLI_BOX_OPTION_H
#define LV_CLI_BOX_OPTION_H

#include "analysis/equilibria/box.h"
#include "cli/call.h"

/* Every use of the option, for the call's model; a zeroed box if there is none. */
LV_MUST bool lv_call_box(lv_call *self, const lv_option *option, lv_box *box, lv_error *err);

#endif
