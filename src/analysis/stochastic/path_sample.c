#include "analysis/stochastic/path_sample.h"

enum {
    MOST_INTERVALS = 1000 /* between points */
};

bool lv_path_sample_init(lv_path_sample *self, const lv_grid *grid, size_t n, uint64_t replicates,
                         lv_error *err)
{
    const uint64_t last_row = grid->count - 1;
    const uint64_t each = last_row > MOST_INTERVALS ? (last_row - 1) / MOST_INTERVALS + 1 : 1;
    *self = (lv_path_sample){
        .grid = grid,
        .paths = replicates < LV_MOST_SAMPLED_PATHS ? (size_t)replicates : LV_MOST_SAMPLED_PATHS,
        .points = (size_t)((last_row + each - 1) / each) + 1,
        .species = n < LV_MOST_SAMPLED_SPECIES ? n : LV_MOST_SAMPLED_SPECIES,
        .rows_per_point = each,
    };
    self->values = LV_NEW(&self->pool, double, self->species * self->points * self->paths);
    return lv_pool_check(&self->pool, err);
}

void lv_path_sample_free(lv_path_sample *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_path_sample){0};
}

double *lv_path_sample_at(const lv_path_sample *self, size_t species, size_t point)
{
    return self->values + (species * self->points + point) * self->paths;
}

/* Of the rows that share a point, the last is kept. */
void lv_path_sample_add(lv_path_sample *self, uint64_t replicate, uint64_t row,
                        const double *values)
{
    for (size_t i = 0; replicate < self->paths && i < self->species; i++) {
        const size_t point = (size_t)((row + self->rows_per_point - 1) / self->rows_per_point);
        lv_path_sample_at(self, i, point)[replicate] = values[i];
    }
}

double lv_path_sample_time(const lv_path_sample *self, size_t point)
{
    const lv_grid *grid = self->grid;
    return lv_grid_time(grid,
                        point + 1 < self->points ? point * self->rows_per_point : grid->count - 1);
}
