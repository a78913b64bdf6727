#include "output/reports/reports.h"

#include "output/reports/reading.h"
#include "output/sentences/experiment.h"

static void put_row(const char *series, const char *species, const lv_predicted *row,
                    lv_record *out)
{
    lv_record_begin(out, NULL, LV_ROW | LV_COMPACT);
    lv_record_text(out, "series", series);
    lv_record_number(out, "t", row->t, .exact = true);
    lv_record_text(out, "species", species);
    lv_record_number(out, "observed", row->observed);
    lv_record_number(out, "predicted", row->predicted);
    lv_record_number(out, "lower", row->lower);
    lv_record_number(out, "upper", row->upper);
    lv_record_end(out);
}

static void put_rows(const lv_prediction *self, lv_record *out)
{
    const lv_model *model = self->experiment.model;
    lv_record_begin(out, "rows", LV_LIST);
    if (lv_record_header(out)) {
        put_row(NULL, NULL, &(lv_predicted){0}, out);
    }
    for (const lv_predicted_series *s = self->series; s < self->series + self->series_count; s++) {
        for (const lv_predicted *row = s->rows; row < s->rows + s->row_count; row++) {
            put_row(s->culture->source->name, lv_variable_name(model, row->variable), row, out);
        }
    }
    lv_record_end(out);
}

static void put_prediction(const lv_prediction *self, lv_record *out)
{
    const lv_prediction_score score = lv_predictions_score(self, 1, false);
    lv_record_begin(out, NULL, LV_OBJECT);
    lv_reading_put(self->data, out);
    lv_record_number(out, "sse", score.sse);
    lv_record_integer(out, "n", score.n);
    lv_record_number(out, "r_squared", score.r_squared);
    lv_record_integer(out, "unpredicted", score.unpredicted);
    lv_record_text(out, "band", lv_band_names[self->band]);
    lv_record_integer(out, "draws", self->draws);
    lv_record_number(out, "coverage", score.coverage);
    lv_record_text(out, "time", self->data->time_label);
    const lv_remarks warnings = lv_word_prediction_warnings(self, &out->scratch);
    lv_record_names(out, "warnings", warnings.count, warnings.items);
    put_rows(self, out);
    lv_record_end(out);
}

void lv_prediction_write(const lv_prediction *self, lv_sink *sink, lv_format format)
{
    lv_record out = lv_record_open(sink, format, NULL);
    if (format == LV_FORMAT_TEXT) {
        lv_reading_write(self->data, sink, &out.scratch);
    }
    (format == LV_FORMAT_JSON ? put_prediction : put_rows)(self, &out);
    lv_record_close(&out);
}
