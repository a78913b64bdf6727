/* The record writer: a report names each field once, and it is written as JSON, as CSV, or as an
 * aligned table.
 *
 *     static void put_estimate(lv_record *out, const lv_estimate *e)
 *     {
 *         lv_record_begin(out, NULL, LV_ROW);
 *         lv_record_text(out, "name", e->name);
 *         lv_record_number(out, "se", e->se, .title = "std. error");
 *         lv_record_flag(out, "held", e->is_held, .only = LV_FORMAT_JSON);
 *         lv_record_end(out);
 *     }
 *
 *     lv_record out = lv_record_open(sink, format, NULL);
 *     lv_record_begin(&out, NULL, LV_LIST);
 *     if (lv_record_header(&out)) {
 *         put_estimate(&out, &(lv_estimate){0});
 *     }
 *     ... put_estimate for each ...
 *     lv_record_close(&out);
 *
 * JSON shows every field, nested as it is given. CSV and tables show only the fields that stand
 * directly in a row, in the order given; every row must have the same ones. A failure is left in
 * the sink.
 *
 * Below it are json.c, csv.c and text_table.c, which write to a sink (sink.c), which writes to a
 * destination (destination.c). Above it are reports/, which take their prose from sentences/. */
#ifndef LV_OUTPUT_RECORD_H
#define LV_OUTPUT_RECORD_H

#include "base/names.h"
#include "base/number.h"
#include "numerics/linalg.h"
#include "output/csv.h"
#include "output/json.h"
#include "output/text_table.h"

typedef enum {
    /* The kind            in JSON                 in CSV and tables */
    LV_FIELD_NUMBER,    /* 1.5                     1.5 */
    LV_FIELD_INTEGER,   /* 3                       3 */
    LV_FIELD_TEXT,      /* "saddle"                saddle */
    LV_FIELD_FLAG,      /* true                    true */
    LV_FIELD_NAMES,     /* ["a", "b"]              a;b (not in tables) */
    LV_FIELD_SUBSET,    /* the same, of the names that are chosen */
    LV_FIELD_BY_NAME,   /* {"a": 1, "b": 2}        the columns a and b */
    LV_FIELD_ARRAY,     /* [1, 2]                  nothing */
    LV_FIELD_COMPLEXES, /* [[1, 2], [1, -2]]       the columns re1, im1, re2 and im2 */
} lv_field_kind;

/* A value is missing if it is NaN or NULL: null in JSON, and otherwise an empty cell. */
typedef struct {
    const char *name;
    union {
        double number;
        uint64_t integer;
        const char *text;
        bool flag;
        const bool *chosen;
        const double *numbers;
        const lv_complex *complexes;
    };
    const char *const *names;
    size_t count;
    lv_field_kind kind;

    /* The options, which may follow the value in the macros below. */
    uint8_t only;        /* the formats that show it, if not all */
    uint8_t text_digits; /* in a table, if not lv_sink_text_digits */
    bool exact;          /* not rounded by --digits: a time or an input that identifies a row */
    bool missing;        /* whatever the value */
    bool optional;       /* JSON leaves it out if it is missing */
    bool repeats;        /* starts each later row of CSV in its container */
    bool spliced;        /* its numbers go straight into the JSON container that is open */
    bool prefixed;       /* its columns are <name>_a and <name>_b */
    bool is_users;       /* the user chose its heading, which so does not give way to a species */
    const char *column;  /* its heading, if not the name */
    const char *title;   /* its heading in a table, if not that */
} lv_field;

/* Reports use `sink`, `format`, `scratch`, `is_header` and `keys`. */
typedef struct {
    lv_sink *sink;
    lv_format format;
    lv_pool scratch; /* for composing values, which last until the end of the row */

    const lv_index *species;
    int digits;
    size_t depth, row_depth; /* containers that are open, and those up to the row, or 0 */
    bool is_header;
    bool in_csv_row;                   /* directly, and not in the header */
    lv_sink prefix;                    /* the cells of the fields that repeat */
    size_t prefix_cells, prefix_depth; /* their number, and the depth of their container */

    /* Setting these makes JSON like CSV: each row is a compact object with a key for each column,
     * as an element of an array whose brackets and commas the caller writes. */
    const char *const *keys;
    size_t next_key;
    lv_csv csv;
    lv_json json;
    lv_text_table table;
} lv_record;

/* A heading that is the name of one of `species` gives way to it, as "p_". It may be NULL. */
lv_record lv_record_open(lv_sink *sink, lv_format format, const lv_index *species);

/* Ends all that is open, writes a table, and frees the record. A zeroed one is allowed. */
void lv_record_close(lv_record *self);

/* The shapes of a container, which may be combined. */
enum {
    LV_OBJECT = 0,
    LV_LIST = 1,   /* a JSON array, in which the names of the fields do not show */
    LV_ROW = 2,    /* also a row of CSV or of a table, unless it is within another */
    LV_COMPACT = 4 /* in JSON, on as few lines as will hold it */
};

/* `name` may be NULL within a list, and for the whole. */
void lv_record_begin(lv_record *self, const char *name, unsigned shape);
void lv_record_end(lv_record *self);

/* True if the format has a header. The next row then gives its headings in place of its values,
 * which the writer does not read. */
bool lv_record_header(lv_record *self);

/* In a table, a line below the row that has just ended. */
void lv_record_remark(lv_record *self, const char *text);

/* The headings of a row, for `keys`: the first gives a record that takes one row and writes
 * nothing, and the second closes it. The headings live in `pool`, which remembers a failure. */
lv_record lv_record_collect_headings(const lv_index *species);
const char *const *lv_record_take_headings(lv_record *self, lv_pool *pool, size_t *count);

void lv_record_put(lv_record *self, const lv_field *field);

/* The same, with a short cut for plain cells of CSV, of which there may be many millions. Once
 * inlined, the tests of the field are constants. */
__attribute__((always_inline)) static inline void lv_record_put_inline(lv_record *self,
                                                                       const lv_field *field)
{
    const bool is_plain = self->in_csv_row && field->only == 0 && !field->missing;
    const int digits = field->exact ? 0 : self->digits;
    if (is_plain && field->kind == LV_FIELD_NUMBER) {
        lv_csv_numbers(&self->csv, &field->number, 1, digits);
    } else if (is_plain && field->kind == LV_FIELD_BY_NAME && field->numbers != NULL) {
        lv_csv_numbers(&self->csv, field->numbers, field->count, digits);
    } else if (is_plain && field->kind == LV_FIELD_INTEGER) {
        lv_csv_integer(&self->csv, field->integer);
    } else if (is_plain && field->kind == LV_FIELD_TEXT && field->text != NULL) {
        lv_csv_text(&self->csv, field->text);
    } else {
        lv_record_put(self, field);
    }
}

#define LV_RECORD_PUT(self, key, of_kind, ...) \
    lv_record_put_inline((self), &(const lv_field){.name = (key), .kind = (of_kind), __VA_ARGS__})

/* In each of these, the value comes last, and then any options. */
#define lv_record_number(self, key, ...) \
    LV_RECORD_PUT(self, key, LV_FIELD_NUMBER, .number = __VA_ARGS__)
#define lv_record_integer(self, key, ...) \
    LV_RECORD_PUT(self, key, LV_FIELD_INTEGER, .integer = __VA_ARGS__)
#define lv_record_text(self, key, ...) LV_RECORD_PUT(self, key, LV_FIELD_TEXT, .text = __VA_ARGS__)
#define lv_record_flag(self, key, ...) LV_RECORD_PUT(self, key, LV_FIELD_FLAG, .flag = __VA_ARGS__)
#define lv_record_names(self, key, n, ...) \
    LV_RECORD_PUT(self, key, LV_FIELD_NAMES, .count = (n), .names = __VA_ARGS__)
#define lv_record_subset(self, key, all, n, ...) \
    LV_RECORD_PUT(self, key, LV_FIELD_SUBSET, .names = (all), .count = (n), .chosen = __VA_ARGS__)
#define lv_record_by_name(self, key, all, n, ...) \
    LV_RECORD_PUT(self, key, LV_FIELD_BY_NAME, .names = (all), .count = (n), .numbers = __VA_ARGS__)
#define lv_record_array(self, key, n, ...) \
    LV_RECORD_PUT(self, key, LV_FIELD_ARRAY, .count = (n), .numbers = __VA_ARGS__)
#define lv_record_complexes(self, key, n, ...) \
    LV_RECORD_PUT(self, key, LV_FIELD_COMPLEXES, .count = (n), .complexes = __VA_ARGS__)

/* A value for each of a model's species, and a set of them. */
#define lv_record_state(self, key, model, ...) \
    lv_record_by_name(self, key, (model)->species, (model)->n, __VA_ARGS__)
#define lv_record_species(self, key, model, ...) \
    lv_record_subset(self, key, (model)->species, (model)->n, __VA_ARGS__)

#endif
