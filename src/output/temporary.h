/* Nameless files, in the folder that TMPDIR names. */
#ifndef LV_OUTPUT_TEMPORARY_H
#define LV_OUTPUT_TEMPORARY_H

#include <stdio.h>

const char *lv_temporary_folder(void);

/* Open for writing and reading; NULL, with errno set, on failure. */
FILE *lv_temporary_file(void);

#endif
