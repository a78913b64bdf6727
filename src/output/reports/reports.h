/* The results of the commands, as records (output/record.h) and as text for reading. A report only
 * writes what it is given, and leaves any failure in the sink.
 *
 *     trajectory.c     run: the rows of a trajectory
 *     equilibria.c     equilibria, alone or within a verdict
 *     verdict.c        classify: a verdict's fields
 *     verdict_text.c   the same for reading
 *     invaders.c       invade
 *     phase.c          phase
 *     bifurcation.c    bifurcate
 *     fit.c            fit
 *     prediction.c     predict
 *     sweep.c          sweep
 *     stochastic.c     stochastic: paths, their summary, and --expect
 *     spread.c         spread: profiles, and the speeds of fronts
 *
 * A result that comes in parts has a function that opens a record, and one that writes a part. The
 * caller closes the record, which completes the output with the parts so far. */
#ifndef LV_OUTPUT_REPORTS_REPORTS_H
#define LV_OUTPUT_REPORTS_REPORTS_H

#include "analysis/bifurcation/bifurcation.h"
#include "analysis/fit/fit.h"
#include "analysis/fit/prediction.h"
#include "analysis/fronts/fronts.h"
#include "analysis/phase/phase.h"
#include "analysis/stochastic/ensemble.h"
#include "analysis/sweep/sweep.h"
#include "analysis/verdict/invaders.h"
#include "base/text.h"
#include "output/record.h"

/* run */

typedef struct {
    lv_record out;
    const lv_model *model;
    /* JSON goes column by column, and so must wait for the last row. Rows gather in a block, which
     * is stored by columns, and full blocks wait in a temporary file. */
    lv_pool pool;
    double *block, *segment; /* the second is room for one column of a stored block */
    size_t height, filled;   /* rows that a block holds, and that this one has */
    uint64_t stored;         /* blocks in the file */
    FILE *file;
} lv_trajectory_report;

/* `row_count` is the most that will be added. */
LV_MUST bool lv_trajectory_report_open(lv_trajectory_report *self, lv_sink *sink, lv_format format,
                                       const lv_model *model, uint64_t row_count, lv_error *err);

/* Each row is the time, the states and the outputs. */
LV_MUST bool lv_trajectory_report_add(lv_trajectory_report *self, const double *rows, size_t count,
                                      lv_error *err);

/* Completes the output with the rows so far, and frees the report, which may be zeroed. `ok` says
 * whether the run succeeded; returns whether that and the writing both did. */
LV_MUST bool lv_trajectory_report_close(lv_trajectory_report *self, bool ok, lv_error *err);

/* The events that happened, up to the time `end`, as CSV. They count from 1. */
lv_record lv_occurrences_open(lv_sink *sink);
void lv_occurrences_put(lv_record *out, const lv_event_log *log, double end);

/* equilibria */

lv_record lv_equilibria_open(const lv_equilibria *self, const lv_model *model, lv_sink *sink,
                             lv_format format);

/* In JSON: conserved totals, with their values at `anchor`. */
void lv_totals_put(const lv_totals *self, const double *anchor, const lv_model *model,
                   lv_record *out);

/* The items of the present page. As text, they are a table of their own. */
void lv_equilibria_put(const lv_equilibria *self, const lv_model *model, lv_record *out);
void lv_equilibria_write_table(const lv_equilibria *self, const lv_model *model, lv_sink *sink);

/* The sentence that ends the text: how many all the pages had, and how they were sought. */
void lv_equilibria_write_summary(const lv_equilibria *self, const lv_model *model, size_t total,
                                 lv_sink *sink);

/* classify */

/* For the verdicts on one file, or on several. */
lv_record lv_verdicts_open(lv_sink *sink, lv_format format, bool has_several);
void lv_verdicts_add(lv_record *out, const lv_verdict *verdict, const lv_model *model,
                     const char *file, size_t index, bool has_several);

/* A verdict within another report: as a member, or for reading. */
void lv_verdict_put(const lv_verdict *self, const lv_model *model, const char *name,
                    lv_record *out);
void lv_verdict_write_text(const lv_verdict *self, const lv_model *model, lv_sink *sink);

/* Those of the chosen states that are populations, in the record's scratch; NULL for NULL. */
const bool *lv_populations_among(const bool *chosen, const lv_model *model, lv_record *out);

/* invade */

void lv_invaders_write(const lv_invaders *self, const lv_model *model, lv_sink *sink,
                       lv_format format);
void lv_invasion_graph_write(const lv_invaders *self, const lv_model *model, lv_sink *sink,
                             lv_format format);

/* phase, bifurcate, fit and predict. The CSV of a fit has the estimates alone. */

void lv_phase_write(const lv_phase *self, lv_sink *sink, lv_format format);
void lv_diagram_write(const lv_diagram *self, lv_sink *sink, lv_format format);
void lv_fit_write(const lv_fit *self, lv_sink *sink, lv_format format);
void lv_prediction_write(const lv_prediction *self, lv_sink *sink, lv_format format);

/* sweep: CSV, or a JSON array of objects with the same keys. Any run of rows can be written
 * without those before it. */

typedef struct {
    const lv_sweep *sweep;
    lv_format format;
    lv_index names;              /* of the species and outputs, which other headings give way to */
    const char *const *headings; /* the status is the last */
    size_t heading_count;
} lv_sweep_report;

/* The headings live in `pool`. */
LV_MUST bool lv_sweep_report_init(lv_sweep_report *self, lv_pool *pool, const lv_sweep *sweep,
                                  lv_format format, lv_error *err);
void lv_sweep_report_rows(const lv_sweep_report *self, lv_sink *sink, const lv_sweep_row *rows,
                          size_t count, bool has_header, bool are_last);

/* stochastic. Replicates are numbered from 0 here, and from 1 in what is written. */

typedef struct {
    const lv_process *process;
    lv_grid grid;
    double unit; /* the individuals that are written as 1 */
} lv_stochastic_report;

/* A path has the first rows of the grid. If an event has stopped it, the last is at that time. */
typedef struct {
    uint64_t rows;
    double last;
    bool has_stopped;
} lv_path_extent;

/* For any run of replicates, with the header or without. */
lv_record lv_paths_open(const lv_stochastic_report *self, lv_sink *sink, lv_format format,
                        bool has_header);

/* CSV takes a path row by row. JSON takes it whole, species by species, and must be told where the
 * array of paths starts and ends. The values are in the report's unit. */
void lv_path_put_row(const lv_stochastic_report *self, uint64_t replicate, double t,
                     const double *values, lv_record *out);
void lv_path_put_whole(const lv_stochastic_report *self, uint64_t replicate, const double *values,
                       lv_path_extent extent, bool is_first, lv_record *out);
void lv_paths_end(lv_record *out);

/* As text: only who is left at the end, and when the first extinction comes. */
void lv_ensemble_write(const lv_stochastic_report *self, const lv_ensemble *ensemble, lv_sink *sink,
                       lv_format format);

/* The expected rate of change of an expression. As text it is the number alone. */
void lv_expectation_write(const char *expression, double rate, lv_sink *sink, lv_format format);

/* spread */

lv_record lv_profiles_open(const lv_spread *spread, lv_sink *sink, lv_format format);

/* The profile at the run's present time. */
void lv_profile_put(const lv_spread *spread, lv_record *out);

/* For fronts that have been judged. */
void lv_fronts_write(const lv_fronts *self, lv_remarks warnings, lv_sink *sink, lv_format format);

#endif
