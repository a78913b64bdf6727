#include "cli/fingerprint.h"

#include "base/hash.h"
#include "base/names.h"
#include "output/model/write.h"

#include <inttypes.h>
#include <string.h>

/* Names this way of hashing, after the release that began it. It is not the program's version. */
static const char scheme[] = "1.0.0";

/* These options are hashed in this order, whatever that of the help. Any other that is not ignored
 * follows them, so a new option counts without being listed. */
static const char *const ordered[] = {
    "vary",     "sample",    "replicates", "seed",      "size",  "counts",     "method", "epsilon",
    "dilution", "max-count", "report",     "transient", "shard", "interleave", "resume", "digits"};
static const char *const ignored[] = {"threads", "output", "set", "format", "table"};

static uint64_t hash_text(uint64_t hash, const char *text)
{
    return lv_hash(hash, text, strlen(text) + 1);
}

static uint64_t hash_uses(uint64_t hash, const lv_call *call, const char *name)
{
    for (size_t i = 0; i < call->argument_count; i++) {
        const lv_argument *argument = &call->arguments[i];
        if (strcmp(argument->option->name, name) == 0) {
            hash = hash_text(hash_text(hash, name), argument->value != NULL ? argument->value : "");
        }
    }
    return hash;
}

static uint64_t hash_options(uint64_t hash, const lv_call *call)
{
    for (size_t k = 0; k < LV_COUNT(ordered); k++) {
        hash = hash_uses(hash, call, ordered[k]);
    }
    const lv_option *option = NULL;
    for (size_t k = 0; (option = lv_command_option(call->command, k)) != NULL; k++) {
        if (lv_names_find(ordered, LV_COUNT(ordered), option->name) == LV_NONE &&
            lv_names_find(ignored, LV_COUNT(ignored), option->name) == LV_NONE) {
            hash = hash_uses(hash, call, option->name);
        }
    }
    return hash;
}

static int format_code(lv_format format)
{
    return format == LV_FORMAT_TEXT ? 1 : format == LV_FORMAT_CSV ? 2 : 4;
}

bool lv_fingerprint(const lv_call *call, uint64_t inputs, uint64_t *hash, lv_error *err)
{
    lv_sink *text = lv_sink_open_memory(NULL, err);
    if (text == NULL) {
        return false;
    }
    lv_model_file_write(text, &call->system);
    lv_sink_print(text, "%s %d %" PRIx64, scheme, format_code(call->format), inputs);
    const uint64_t command = hash_text(LV_HASH_START, call->command->name);
    *hash = hash_options(hash_text(command, lv_sink_contents(text, NULL)), call);
    const bool ok = lv_sink_check(text, err);
    lv_sink_discard(text);
    return ok;
}
