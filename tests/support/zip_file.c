#include "support/zip_file.h"

#include <minizip/zip.h>

#define RELATION(id, kind, target) \
    "<Relationship Id='" id "' Type='relationships/" kind "' Target='" target "'/>"

static const char PACKAGE[] =
    "<Relationships>" RELATION("b", "officeDocument", "xl/book.xml") "</Relationships>";
static const char BOOK[] = "<Relationships>" RELATION("t", "sharedStrings", "strings.xml")
    RELATION("y", "styles", "styles.xml") RELATION("s1", "worksheet", "1.xml")
        RELATION("s2", "worksheet", "/xl/2.xml")
            RELATION("s3", "worksheet", "3.xml") "</Relationships>";

const zip_part WORKBOOK_RELATIONS[2] = {{"_rels/.rels", PACKAGE, sizeof PACKAGE - 1},
                                        {"xl/_rels/book.xml.rels", BOOK, sizeof BOOK - 1}};

bool write_zip(const char *path, const zip_part *parts, size_t count, bool compressed)
{
    zipFile zip = zipOpen(path, APPEND_STATUS_CREATE);
    bool ok = zip != NULL;
    for (const zip_part *part = parts; ok && part < parts + count; part++) {
        ok = zipOpenNewFileInZip(zip, part->name, NULL, NULL, 0, NULL, 0, NULL,
                                 compressed ? Z_DEFLATED : 0, compressed) == ZIP_OK;
        for (size_t k = 0; ok && k <= part->repeats; k++) {
            ok = zipWriteInFileInZip(zip, part->bytes, (unsigned)part->size) == ZIP_OK;
        }
        ok = ok && zipCloseFileInZip(zip) == ZIP_OK;
    }
    return zip != NULL && zipClose(zip, NULL) == ZIP_OK && ok;
}
