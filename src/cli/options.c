/* The options that commands share. */
#include "cli/command.h"

#include <stdio.h>
#include <string.h>

const lv_option lv_option_set = {
    "set", .value = "NAME=VALUE", .repeats = true,
    .help = "Override a parameter (K), an element (alpha12) or a path (initial.prey, time.end, "
            "solver.rtol) with a number, a formula or a JSON array"};
const lv_option lv_option_format = {"format", .value = "FORMAT",
                                    .help = "The format of the output"};
const lv_option lv_option_digits = {
    "digits", .value = "N",
    .help = "Round to N significant digits (default: the shortest exact text)"};
const lv_option lv_option_output = {"output", 'o', "FILE", .writes = true,
                                    .help =
                                        "Write to FILE, in the format that its extension names"};
const lv_option lv_option_help = {"help", 'h', .help = "Show this help"};

const lv_option lv_option_plot = {
    "plot", .value = "FILE", .writes = true,
    .help = "Also draw a figure: .png, .svg, .pdf, .gp for a gnuplot script to edit, or - for the "
            "terminal"};
const lv_option lv_option_threads = {"threads", .value = "N",
                                     .help = "Use at most N threads (default: the cores allowed)"};
const lv_option lv_option_columns = {
    "columns", .value = "PAIRS", .repeats = true,
    .help = "Say what the columns are, as in prey=Hare,predator=Lynx; time=, replicate=, ignore=, "
            "and for a long table species= and value=, name the others"};
const lv_option lv_option_sheet = {
    "sheet", .value = "NAMES", .repeats = true,
    .help = "Read only these sheets of a workbook (default: all that hold counts)"};
const lv_option lv_option_seed = {"seed", .value = "S",
                                  .help = "Fix the random numbers with a whole number"};
const lv_option lv_option_shard = {"shard", .value = "K/N",
                                   .help = "Do only part K of N, counted from 1"};
const lv_option lv_option_resume = {
    "resume",
    .help = "Carry on the file of --output where it stopped, or start it if it is absent"};

const char *const lv_format_names[LV_FORMAT_COUNT] = {"text", "csv", "json"};

const char *lv_option_choices(const lv_option *self, const lv_command *command)
{
    static const char *const formats[] = {NULL,   "text",      "csv",      "text|csv",
                                          "json", "text|json", "csv|json", "text|csv|json"};
    if (self == &lv_option_format) {
        return formats[command->formats];
    }
    return self->value != NULL && strchr(self->value, '|') != NULL ? self->value : NULL;
}

lv_description lv_option_describe(const lv_option *self, const lv_command *command)
{
    lv_description description;
    if (self == &lv_option_format) {
        (void)snprintf(description.text, sizeof description.text, "%s (default: %s)", self->help,
                       lv_format_names[command->format / 2]);
    } else {
        (void)snprintf(description.text, sizeof description.text, "%s%s", self->help,
                       self->repeats ? "; may be repeated" : "");
    }
    return description;
}
