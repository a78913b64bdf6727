#include "output/sentences/series.h"

#include "base/number.h"

const char *lv_word_series_span(const lv_model *model, size_t k, double start, double end,
                                lv_pool *pool)
{
    enum {
        DIGITS = 7
    };
    const lv_time_series *series = &model->series[k];
    const double first = series->times[0], last = series->times[series->count - 1];
    const bool is_early = start<first, is_late = end> last;
    if (series->period > 0 || !(is_early || is_late)) {
        return NULL;
    }
    return lv_pool_format(pool, "the series for %s runs from t = %s to %s, so %s",
                          model->series_names[k], lv_number_text(first, DIGITS).text,
                          lv_number_text(last, DIGITS).text,
                          is_early && is_late ? "its first and last values hold outside that"
                          : is_early          ? "its first value holds before that"
                                              : "its last value holds after that");
}
