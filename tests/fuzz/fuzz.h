/* Each target takes any bytes, says whether they were accepted, and aborts if a promise
 * is broken. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include "base/error.h"

#include <stddef.h>

bool fuzz_model(const char *bytes, size_t size);
bool fuzz_formula(const char *bytes, size_t size);
bool fuzz_table(const char *bytes, size_t size);
bool fuzz_workbook(const char *bytes, size_t size);

/* Reads the scratch file as every kind of table. */
bool read_scratch_table(void);

/* Aborts, saying what was promised and with the text that shows otherwise, unless it `holds`. */
void require(bool holds, const char *promise, const char *evidence);

/* Passes `ok` on, having required that a failure is a refusal with a message. */
bool accepted(bool ok, const lv_error *err);

/* Moves to a scratch folder and fills the one file in it, which has this name. */
#define SCRATCH_FILE "t.csv"
void write_scratch_file(const char *bytes, size_t size);

#endif
