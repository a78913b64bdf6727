#include "drivers/fingerprint.h"

#include "base/hash.h"
#include "output/model/write.h"

#include <inttypes.h>
#include <string.h>

/* Names this way of hashing, after the release that began it. It is not the program's version. */
static const char scheme[] = "1.0.0";

static uint64_t hash_text(uint64_t hash, const char *text)
{
    return lv_hash(hash, text, strlen(text) + 1);
}

bool lv_fingerprint(const lv_work *work, const lv_system *system, lv_format format, uint64_t inputs,
                    uint64_t *hash, lv_error *err)
{
    lv_sink *text = lv_sink_open_memory(NULL, err);
    if (text == NULL) {
        return false;
    }
    lv_model_file_write(text, system);
    lv_sink_print(text, "%s %d %" PRIx64, scheme, (int)format, inputs);
    *hash = hash_text(hash_text(LV_HASH_START, work->name), lv_sink_contents(text, NULL));
    for (size_t k = 0; k < work->setting_count; k++) {
        *hash = hash_text(hash_text(*hash, work->settings[k].name), work->settings[k].value);
    }
    const bool ok = lv_sink_check(text, err);
    lv_sink_discard(text);
    return ok;
}
