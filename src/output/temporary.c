#include "output/temporary.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

const char *lv_temporary_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder != NULL && folder[0] != '\0' ? folder : "/tmp";
}

FILE *lv_temporary_file(void)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/lvsim-XXXXXX", lv_temporary_folder()) >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return NULL;
    }
    const int descriptor = mkstemp(path);
    if (descriptor < 0) {
        return NULL;
    }
    (void)unlink(path);
    FILE *file = fdopen(descriptor, "w+b");
    if (file == NULL) {
        (void)close(descriptor);
        errno = ENOMEM;
    }
    return file;
}
