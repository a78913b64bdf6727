#include "analysis/bifurcation/registry.h"

#include <string.h>

lv_sheet *lv_atlas_sheet(lv_atlas *self, const bool *present)
{
    lv_study *study = self->study;
    for (lv_sheet *sheet = self->sheets; sheet != NULL; sheet = sheet->next) {
        if (memcmp(sheet->steady->face.present, present, study->n) == 0) {
            return sheet;
        }
    }
    const lv_sheet fresh = {.next = self->sheets, .steady = lv_steady_new(study, present)};
    lv_sheet *sheet = LV_COPY(&study->pool, lv_sheet, &fresh, 1);
    if (fresh.steady == NULL || sheet == NULL) {
        return NULL;
    }
    self->sheets = sheet;
    return sheet;
}

void lv_atlas_sow(lv_atlas *self, const lv_steady *steady, const double *u)
{
    lv_study *study = self->study;
    lv_face_scatter(&steady->face, study->n, u + 1, study->x);
    const lv_seed seed = {.value = u[0], .state = study->x, .is_isolated = true, .is_extra = true};
    lv_seeds_add(&self->seeds, study, &seed);
}

bool lv_atlas_wants(const lv_atlas *self, lv_stability stability)
{
    return self->study->n <= LV_MOST_SPECIES_IN_FULL || stability != LV_STABILITY_UNSTABLE;
}

void lv_atlas_free(lv_atlas *self)
{
    for (lv_sheet *sheet = self->sheets; sheet != NULL; sheet = sheet->next) {
        for (size_t j = 0; j < sheet->curve_count; j++) {
            lv_curve_free(&sheet->curves[j]);
        }
    }
}
