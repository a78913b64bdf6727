#include "output/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    NEW_FILE_MODE = 0666, /* less the umask */
    PERMISSION_BITS = 0777,
    MOST_LINKS = 40,
    NO_DESCRIPTOR = -1,
    FOREIGN_DESCRIPTOR = -2
};

bool lv_destination_fail(const lv_destination *self, int code, lv_error *err)
{
    return lv_fail(err, "cannot write %s: %s", self->name, strerror(code));
}

static bool refuse(const char *path, int code, lv_error *err)
{
    const bool misnamed = code == ENOENT || code == ENOTDIR || code == EISDIR || code == ELOOP ||
                          code == ENAMETOOLONG;
    lv_error_set(err, misnamed ? LV_BAD_INPUT : LV_FAILED, "cannot write %s: %s", path,
                 code == ENOENT ? "its folder does not exist" : strerror(code));
    return false;
}

static bool is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool is_open_as(const struct stat *file, int descriptor)
{
    struct stat open_file;
    return fstat(descriptor, &open_file) == 0 && is_same_file(file, &open_file);
}

/* The folder of `path`, with its final slash; empty for the current one. */
static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash == NULL ? 0 : (int)(slash + 1 - path);
}

static bool stat_folder(const char *path, struct stat *folder)
{
    char name[PATH_MAX];
    (void)snprintf(name, sizeof name, "%.*s.", folder_length(path), path);
    return stat(name, folder) == 0;
}

/* Replaces `path` by what the symbolic link there holds. False if it is no link. */
static bool follow_one_link(char path[PATH_MAX])
{
    char target[PATH_MAX];
    const ssize_t length = readlink(path, target, sizeof target);
    const size_t kept = length > 0 && target[0] != '/' ? (size_t)folder_length(path) : 0;
    if (length <= 0 || kept + (size_t)length >= PATH_MAX) {
        return false;
    }
    memcpy(path + kept, target, (size_t)length);
    path[kept + (size_t)length] = '\0';
    return true;
}

/* The number N if `name` leads, through any links, to /dev/fd/N; FOREIGN_DESCRIPTOR if it leads to
 * the like of another process; otherwise NO_DESCRIPTOR. */
static int descriptor_named(const char *name)
{
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s", name);
    struct stat own, folder;
    int links = stat("/dev/fd", &own) == 0 ? 0 : MOST_LINKS;
    do {
        const char *last = path + folder_length(path);
        const size_t digits = strspn(last, "0123456789");
        if (links < MOST_LINKS && digits > 0 && digits < 10 && last[digits] == '\0' &&
            stat_folder(path, &folder) && folder.st_dev == own.st_dev) {
            return is_same_file(&folder, &own) ? (int)strtol(last, NULL, 10) : FOREIGN_DESCRIPTOR;
        }
    } while (++links < MOST_LINKS && follow_one_link(path));
    return NO_DESCRIPTOR;
}

/* A copy shares the position, so what others write there before and after stays in order. */
static int share(int descriptor)
{
    const int flags = fcntl(descriptor, F_GETFL);
    if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY) {
        errno = EBADF;
        return -1;
    }
    return dup(descriptor);
}

/* Files are replaced and removed where a link leads, so that the link survives. */
static bool follow_links(lv_destination *self)
{
    char real[PATH_MAX];
    const char *copy =
        realpath(self->path, real) != NULL ? lv_pool_format(&self->pool, "%s", real) : NULL;
    self->path = copy != NULL ? copy : self->path;
    return copy != NULL;
}

static int open_new(lv_destination *self)
{
    const int descriptor = open(self->path, O_WRONLY | O_CREAT, NEW_FILE_MODE);
    if (descriptor >= 0) {
        (void)follow_links(self);
    }
    return descriptor;
}

static int open_replacement(lv_destination *self, mode_t mode)
{
    if (access(self->path, W_OK) != 0 || !follow_links(self)) {
        return -1;
    }
    self->temporary =
        lv_pool_format(&self->pool, "%.*s.lvsim-XXXXXX", folder_length(self->path), self->path);
    if (self->temporary == NULL) {
        return -1;
    }
    const int descriptor = mkstemp(self->temporary);
    if (descriptor >= 0) {
        (void)fchmod(descriptor, mode & PERMISSION_BITS); /* some file systems have no modes */
    }
    return descriptor;
}

static bool opened(lv_destination *self, lv_destination_kind kind, int descriptor, lv_error *err)
{
    if (descriptor < 0) {
        return refuse(self->name, errno, err);
    }
    self->descriptor = descriptor;
    self->kind = kind;
    return true;
}

bool lv_destination_open(lv_destination *self, const char *path, lv_error *err)
{
    if (path == NULL || strcmp(path, "-") == 0) {
        *self = (lv_destination){.name = "standard output"};
        return opened(self, LV_DESTINATION_STANDARD, STDOUT_FILENO, err);
    }
    *self = (lv_destination){.name = path, .path = path};
    const int named = descriptor_named(path);
    if (named >= 0) {
        return opened(self, LV_DESTINATION_STREAM, share(named), err);
    }
    struct stat file;
    if (stat(path, &file) != 0) {
        return opened(self, LV_DESTINATION_NEW, open_new(self), err);
    }
    for (int standard = STDOUT_FILENO; standard <= STDERR_FILENO; standard++) {
        if (is_open_as(&file, standard)) {
            return opened(self, LV_DESTINATION_STREAM, share(standard), err);
        }
    }
    if (!S_ISREG(file.st_mode) || named == FOREIGN_DESCRIPTOR) {
        return opened(self, LV_DESTINATION_STREAM, open(path, O_WRONLY | O_APPEND), err);
    }
    return opened(self, LV_DESTINATION_REPLACEMENT, open_replacement(self, file.st_mode), err);
}

bool lv_destination_append(lv_destination *self, const char *path, uint64_t keep, lv_error *err)
{
    *self = (lv_destination){.name = path, .path = path};
    const int descriptor = open(path, O_WRONLY | O_CREAT | O_APPEND, NEW_FILE_MODE);
    return opened(self, LV_DESTINATION_APPENDED, descriptor, err) &&
           (ftruncate(descriptor, (off_t)keep) == 0 || lv_destination_fail(self, errno, err));
}

size_t lv_whole_lines(const char *bytes, size_t length)
{
    while (length > 0 && bytes[length - 1] != '\n') {
        length--;
    }
    return length;
}

/* Takes back the part of a line that ends the `length` bytes just written to a regular file. */
static void cut_to_whole_line(lv_destination *self, const char *bytes, size_t length)
{
    const size_t whole = lv_whole_lines(bytes, length);
    const off_t end = lseek(self->descriptor, 0, SEEK_CUR);
    struct stat file;
    if (fstat(self->descriptor, &file) == 0 && S_ISREG(file.st_mode) && file.st_size == end &&
        ftruncate(self->descriptor, end - (off_t)(length - whole)) == 0) {
        self->written -= length - whole;
    }
}

int lv_destination_write(lv_destination *self, const char *bytes, size_t length)
{
    for (size_t done = 0; done < length;) {
        const ssize_t count = write(self->descriptor, bytes + done, length - done);
        if (count >= 0) {
            done += (size_t)count;
            self->written += (size_t)count;
        } else if (errno == EAGAIN) { /* some parents leave a pipe non-blocking */
            (void)poll(&(struct pollfd){.fd = self->descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            const int code = errno;
            cut_to_whole_line(self, bytes, done);
            return code;
        }
    }
    return 0;
}

void lv_destination_abandon(const lv_destination *self)
{
    if (self->kind == LV_DESTINATION_REPLACEMENT) {
        (void)unlink(self->temporary);
    } else if (self->kind == LV_DESTINATION_NEW && self->written == 0) {
        (void)unlink(self->path);
    }
}

/* Leaves the temporary file for the user, and says where: under its own name, unless it is partial
 * and can be renamed as such. */
static void keep_aside(lv_destination *self, bool is_partial, lv_error *err)
{
    const char *partial = is_partial ? lv_pool_format(&self->pool, "%s.partial", self->path) : NULL;
    const bool is_renamed = partial != NULL && rename(self->temporary, partial) == 0;
    lv_error_append(err, "; %s is unchanged, and the %s is in %s", self->name,
                    is_partial ? "output so far" : "whole output",
                    is_renamed ? partial : self->temporary);
}

bool lv_destination_close(lv_destination *self, bool ok, bool salvage, lv_error *err)
{
    const bool owned = self->kind != LV_DESTINATION_NONE && self->kind != LV_DESTINATION_STANDARD;
    if (owned && close(self->descriptor) != 0 && ok) {
        ok = lv_destination_fail(self, errno, err);
    }
    const bool replaces = self->kind == LV_DESTINATION_REPLACEMENT;
    if (ok && replaces && rename(self->temporary, self->path) != 0) {
        ok = lv_fail(err, "cannot replace %s: %s", self->name, strerror(errno));
        keep_aside(self, false, err);
    } else if (!ok && replaces && salvage && self->written > 0) {
        keep_aside(self, true, err);
    } else if (!ok) {
        lv_destination_abandon(self);
    }
    lv_pool_free(&self->pool);
    return ok;
}

bool lv_destination_check(const char *path, lv_error *err)
{
    struct stat file;
    if (stat(path, &file) == 0) {
        if (S_ISDIR(file.st_mode)) {
            return refuse(path, EISDIR, err);
        }
        return access(path, W_OK) == 0 || refuse(path, errno, err);
    }
    char folder[PATH_MAX];
    (void)snprintf(folder, sizeof folder, "%.*s.", folder_length(path), path);
    return (errno == ENOENT && access(folder, W_OK) == 0) || refuse(path, errno, err);
}

bool lv_destination_is_stream(const char *path)
{
    struct stat file;
    return strcmp(path, "-") == 0 || descriptor_named(path) != NO_DESCRIPTOR ||
           (stat(path, &file) == 0 && !S_ISREG(file.st_mode) && !S_ISDIR(file.st_mode));
}

bool lv_destination_is_same(const char *first, const char *second)
{
    char paths[2][PATH_MAX];
    struct stat folders[2];
    for (size_t k = 0; k < 2; k++) {
        (void)snprintf(paths[k], PATH_MAX, "%s", k == 0 ? first : second);
        for (int links = 0; links < MOST_LINKS && follow_one_link(paths[k]); links++) {
        }
        if (!stat_folder(paths[k], &folders[k])) {
            return false;
        }
    }
    return is_same_file(&folders[0], &folders[1]) &&
           strcmp(paths[0] + folder_length(paths[0]), paths[1] + folder_length(paths[1])) == 0;
}

bool lv_destination_overwrites(const char *path, const char *input)
{
    struct stat file, other;
    const int status = strcmp(input, "-") == 0 ? fstat(STDIN_FILENO, &file) : stat(input, &file);
    return status == 0 && S_ISREG(file.st_mode) && strcmp(path, "-") != 0 &&
           stat(path, &other) == 0 && is_same_file(&file, &other);
}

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
