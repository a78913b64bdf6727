#include "output/columns.h"

#include "output/temporary.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum {
    BLOCK_VALUES = 1 << 19
};

bool lv_columns_init(lv_columns *self, size_t width, uint64_t row_count, lv_error *err)
{
    const size_t most = 1 + BLOCK_VALUES / width;
    *self = (lv_columns){.width = width, .height = row_count < most ? row_count : most};
    self->block = LV_NEW(&self->pool, double, width * self->height);
    self->segment = LV_NEW(&self->pool, double, self->height);
    return lv_pool_check(&self->pool, err);
}

void lv_columns_free(lv_columns *self)
{
    if (self->file != NULL) {
        (void)fclose(self->file);
    }
    lv_pool_free(&self->pool);
    *self = (lv_columns){0};
}

static bool file_failure(lv_error *err)
{
    return lv_fail(err,
                   "cannot keep the rows of a long JSON result in %s: %s; set TMPDIR to a folder "
                   "with room, or write CSV",
                   lv_temporary_folder(), strerror(errno));
}

static bool store_block(lv_columns *self, lv_error *err)
{
    const size_t count = self->width * self->height;
    self->file = self->file != NULL ? self->file : lv_temporary_file();
    if (self->file == NULL ||
        fwrite(self->block, sizeof *self->block, count, self->file) != count ||
        fflush(self->file) != 0) {
        return file_failure(err);
    }
    self->stored++;
    self->filled = 0;
    return true;
}

bool lv_columns_add(lv_columns *self, const double *rows, size_t count, lv_error *err)
{
    for (size_t r = 0; r < count; r++) {
        if (self->filled == self->height && !store_block(self, err)) {
            return false;
        }
        for (size_t c = 0; c < self->width; c++) {
            self->block[c * self->height + self->filled] = rows[r * self->width + c];
        }
        self->filled++;
    }
    return true;
}

bool lv_columns_read(lv_columns *self, size_t column, uint64_t block, const double **values,
                     size_t *count, lv_error *err)
{
    if (block == self->stored) {
        *values = self->block + column * self->height;
        *count = self->filled;
        return true;
    }
    const size_t bytes = self->height * sizeof *self->segment;
    const off_t offset = (off_t)((block * self->width + column) * bytes);
    *values = self->segment;
    *count = self->height;
    return pread(fileno(self->file), self->segment, bytes, offset) == (ssize_t)bytes ||
           file_failure(err);
}
