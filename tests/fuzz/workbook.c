/* An input that begins as a zip archive does is the file itself. Any other is the XML of a
 * workbook's parts, with form feeds between them, and is zipped here: few changes to an archive get
 * past its checksums. The file is then read as every kind of table. */
#include "fuzz/fuzz.h"

#include "base/names.h"
#include "support/zip_file.h"

#include <string.h>

bool fuzz_workbook(const char *bytes, size_t size)
{
    write_scratch_file(bytes, size);
    if (size >= 2 && memcmp(bytes, "PK", 2) == 0) {
        return read_scratch_table();
    }
    zip_part parts[] = {{"xl/1.xml"},         {"xl/book.xml"}, {"xl/styles.xml"},
                        {"xl/strings.xml"},   {"xl/2.xml"},    WORKBOOK_RELATIONS[0],
                        WORKBOOK_RELATIONS[1]};
    for (size_t k = 0; k < LV_COUNT(parts) - LV_COUNT(WORKBOOK_RELATIONS); k++) {
        const char *end = size > 0 ? memchr(bytes, '\f', size) : NULL;
        const size_t length = end != NULL ? (size_t)(end - bytes) : size;
        parts[k].bytes = length > 0 ? bytes : "<none/>";
        parts[k].size = length > 0 ? length : strlen("<none/>");
        bytes += length + (end != NULL);
        size -= length + (end != NULL);
    }
    require(write_zip(SCRATCH_FILE, parts, LV_COUNT(parts), false),
            "the scratch file can be written", "");
    return read_scratch_table();
}
