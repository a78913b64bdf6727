/* Writing the paths of a Markov chain, and their summary. */
#ifndef LV_OUTPUT_REPORTS_STOCHASTIC_H
#define LV_OUTPUT_REPORTS_STOCHASTIC_H

#include "analysis/stochastic/ensemble.h"
#include "output/sink.h"

typedef struct {
    const lv_process *process;
    lv_grid grid;
    double unit; /* the individuals that are written as 1 */
} lv_stochastic_report;

/* Replicates are numbered from 0 here, and from 1 in what is written. */
void lv_path_write_csv_header(const lv_stochastic_report *self, lv_sink *sink);
void lv_path_write_csv_row(const lv_stochastic_report *self, uint64_t replicate, double t,
                           const double *counts, lv_sink *sink);

/* One JSON object, from the counts of all the rows. */
void lv_path_write_json(const lv_stochastic_report *self, uint64_t replicate, const double *counts,
                        lv_sink *sink);

void lv_ensemble_write_csv(const lv_stochastic_report *self, const lv_ensemble *ensemble,
                           lv_sink *sink);
void lv_ensemble_write_json(const lv_stochastic_report *self, const lv_ensemble *ensemble,
                            lv_sink *sink);

/* Who is left at the end, and when the first extinction comes, in words. */
void lv_ensemble_write_text(const lv_stochastic_report *self, const lv_ensemble *ensemble,
                            lv_sink *sink);

/* The expected rate of change of an expression. As text it is the number alone. */
void lv_expectation_write_text(double rate, lv_sink *sink);
void lv_expectation_write_csv(const char *expression, double rate, lv_sink *sink);
void lv_expectation_write_json(const char *expression, double rate, lv_sink *sink);

#endif
