/* Writing zip archives, to make workbooks of. */
#ifndef TESTS_SUPPORT_ZIP_FILE_H
#define TESTS_SUPPORT_ZIP_FILE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *name;
    const char *bytes;
    size_t size;
    size_t repeats; /* of the bytes, beyond the first */
} zip_part;

bool write_zip(const char *path, const zip_part *parts, size_t count, bool compressed);

/* The two parts that lead to xl/book.xml, and from there to xl/strings.xml, xl/styles.xml, and
 * xl/1.xml to xl/3.xml as the sheets s1 to s3. */
extern const zip_part WORKBOOK_RELATIONS[2];

#endif
