#include "cli/command.h"

extern const lv_command lv_command_run, lv_command_classify, lv_command_equilibria,
    lv_command_invade, lv_command_sweep, lv_command_phase, lv_command_bifurcate, lv_command_fit,
    lv_command_predict, lv_command_stochastic, lv_command_spread, lv_command_convert,
    lv_command_check, lv_command_example;

const lv_command *const lv_commands[] = {
    &lv_command_run,        &lv_command_classify, &lv_command_equilibria,
    &lv_command_invade,     &lv_command_sweep,    &lv_command_phase,
    &lv_command_bifurcate,  &lv_command_fit,      &lv_command_predict,
    &lv_command_stochastic, &lv_command_spread,   &lv_command_convert,
    &lv_command_check,      &lv_command_example,  NULL,
};
