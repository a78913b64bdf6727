/* sum     = product {("+" | "-") product}
 * product = signed {("*" | "/") signed}
 * signed  = ("+" | "-") signed | atom [("^" | "**") signed]
 * atom    = number | name | name "(" sum {"," sum} ")" | "(" sum ")" */
#include "expr/formula.h"

#include "base/limits.h"
#include "base/names.h"
#include "base/number.h"

#include <string.h>

/* Characters that arrive with an equation pasted from a paper, and what each stands for. */
static const struct {
    const char *text;
    char symbol;
} spellings[] = {{"**", '^'},     {"\u2212", '-'}, {"\u2013", '-'}, {"\u00D7", '*'},
                 {"\u00B7", '*'}, {"\u22C5", '*'}, {"\u00F7", '/'}, {"\u00A0", ' '},
                 {"\u2009", ' '}, {"\u00B2", '?'}, {"\u00B3", '?'}};

typedef struct {
    lv_formula *formula;
    lv_pool *pool;
    lv_index names;
    const char *text, *end, *cursor;
    size_t depth;
    lv_error *err;
} parser;

/* The character at `text`, in its plain spelling, and its length. */
static char symbol_at(const char *text, size_t *length)
{
    for (size_t i = 0; (*text == '*' || (*text & 0x80)) && i < LV_COUNT(spellings); i++) {
        *length = strlen(spellings[i].text);
        if (strncmp(text, spellings[i].text, *length) == 0) {
            return spellings[i].symbol;
        }
    }
    *length = 1;
    return *text;
}

size_t lv_formula_name_length(const char *text)
{
    for (size_t length = 0, ignored = 0;; length++) {
        const char c = symbol_at(text + length, &ignored);
        const bool letter = (c & 0x80) || c == '_' || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
        if (!letter && !(length > 0 && lv_is_digit(c))) {
            return length;
        }
    }
}

static char peek(parser *p)
{
    for (size_t length = 0;; p->cursor += length) {
        const char symbol = symbol_at(p->cursor, &length);
        if (symbol != ' ' && symbol != '\t' && symbol != '\n' && symbol != '\r') {
            return symbol;
        }
    }
}

static bool accept(parser *p, char symbol)
{
    if (peek(p) != symbol) {
        return false;
    }
    size_t length = 0;
    (void)symbol_at(p->cursor, &length);
    p->cursor += length;
    return true;
}

static bool refuse(const parser *p, const char *cause)
{
    enum {
        SHOWN = 60
    };
    size_t column = 1;
    for (const char *c = p->text; c < p->cursor; c++) {
        column += (*c & 0xC0) != 0x80;
    }
    const char *from = p->cursor - p->text > SHOWN ? p->cursor - SHOWN : p->text;
    const char *to = p->end - p->cursor > SHOWN ? p->cursor + SHOWN : p->end;
    while ((*from & 0xC0) == 0x80) {
        from++;
    }
    while ((*to & 0xC0) == 0x80) {
        to++;
    }
    return lv_reject(p->err, "column %zu of \"%s%.*s%s\": %s", column, from > p->text ? "..." : "",
                     (int)(to - from), from, to < p->end ? "..." : "", cause);
}

/* The node just emitted is the value of what was just parsed. */
static uint32_t last(const parser *p)
{
    return (uint32_t)p->formula->count - 1;
}

static bool emit(parser *p, lv_node node)
{
    lv_formula *f = p->formula;
    if (f->count == LV_MAX_OPERATIONS) {
        return lv_reject(p->err, "the formula passes the limit of %zu operations",
                         LV_MAX_OPERATIONS);
    }
    return LV_APPEND(p->pool, f->nodes, f->count, node) || lv_out_of_memory(p->err);
}

static bool emit_operation(parser *p, lv_op op, uint32_t left)
{
    return emit(p, (lv_node){.op = op, .a = left, .b = last(p)});
}

static bool emit_name(parser *p, char *name)
{
    lv_formula *f = p->formula;
    size_t index = lv_index_get(&p->names, name);
    if (index != LV_NONE) {
        lv_pool_release(p->pool, name);
    } else if (LV_APPEND(p->pool, f->names, f->name_count, name)) {
        index = f->name_count - 1;
        lv_index_put(&p->names, p->pool, name, index);
    }
    return emit(p, (lv_node){.op = LV_OP_PARAMETER, .a = (uint32_t)index});
}

static bool parse_sum(parser *p);

/* Explains why the text goes on where `wanted` should be. */
static bool refuse_leftover(parser *p, const char *wanted)
{
    const char c = peek(p);
    if (c == '(' || c == '`' || lv_is_digit(c) || lv_formula_name_length(p->cursor) > 0) {
        return refuse(p, "an operator is missing; write * for a product, and put a name that holds "
                         "spaces in `backticks`");
    }
    if (c == '?' && *p->cursor != '?') {
        return refuse(p, "write a power with ^, as in x^2");
    }
    if (c == '<' || c == '>' || c == '=') {
        return refuse(p, "a formula has no = or comparison; use min, max or an event to switch");
    }
    if (c == '[' || c == '{') {
        return refuse(p, "only round brackets group, and an element is written as K2 or A1_2");
    }
    return refuse(p, wanted);
}

static bool close_bracket(parser *p)
{
    return accept(p, ')') || refuse_leftover(p, "a closing bracket is missing");
}

static bool find_function(const char *name, lv_op *op, lv_error *err)
{
    const char *names[LV_OP_COUNT + 1];
    lv_op ops[LV_OP_COUNT + 1];
    size_t count = 0;
    for (lv_op k = LV_OP_CONSTANT; k < LV_OP_COUNT; k++) {
        names[count] = lv_operators[k].name;
        ops[count] = k;
        count += names[count] != NULL;
    }
    names[count] = "ln";
    ops[count++] = LV_OP_LOG;
    const size_t index = lv_names_find(names, count, name);
    if (index == LV_NONE) {
        lv_error_unknown(err, "function", name, names, count);
        lv_error_append(err, " (for a product, write %s*(...))", name);
        return false;
    }
    *op = ops[index];
    return true;
}

static bool parse_call(parser *p, const char *name)
{
    lv_op op = LV_OP_CONSTANT;
    if (!find_function(name, &op, p->err) || !parse_sum(p)) {
        return false;
    }
    if (lv_op_is_unary(op)) {
        return (peek(p) != ',' || refuse(p, "this function takes one argument")) &&
               emit_operation(p, op, last(p)) && close_bracket(p);
    }
    if (peek(p) != ',') {
        return refuse_leftover(p, "min and max take two arguments or more");
    }
    while (accept(p, ',')) {
        const uint32_t left = last(p);
        if (!parse_sum(p) || !emit_operation(p, op, left)) {
            return false;
        }
    }
    return close_bracket(p);
}

static bool parse_name(parser *p)
{
    const bool quoted = accept(p, '`');
    const size_t length = quoted ? strcspn(p->cursor, "`") : lv_formula_name_length(p->cursor);
    if (quoted && p->cursor[length] != '`') {
        return refuse(p, "a closing backtick is missing");
    }
    if (length == 0) {
        return refuse_leftover(p, "expected a number, a name or an opening bracket");
    }
    char *name = lv_pool_string(p->pool, p->cursor, length);
    if (name == NULL) {
        return lv_out_of_memory(p->err);
    }
    p->cursor += length + quoted;
    return !quoted && accept(p, '(') ? parse_call(p, name) : emit_name(p, name);
}

static bool parse_atom(parser *p)
{
    if (accept(p, '(')) {
        return parse_sum(p) && close_bracket(p);
    }
    if (!lv_is_digit(p->cursor[p->cursor[0] == '.'])) {
        return parse_name(p);
    }
    double value = 0;
    const size_t length = lv_number_parse(p->cursor, (size_t)(p->end - p->cursor), &value);
    if (!isfinite(value)) {
        return refuse(p, "this number is too large");
    }
    p->cursor += length;
    return emit(p, (lv_node){.op = LV_OP_CONSTANT, .value = value});
}

static bool parse_signed(parser *p)
{
    if (p->depth > LV_MAX_DEPTH) {
        return refuse(p, "the nesting passes the limit on expression depth, which is 200");
    }
    p->depth++;
    bool ok = false;
    if (accept(p, '-')) {
        ok = parse_signed(p) && emit_operation(p, LV_OP_NEG, last(p));
    } else if (accept(p, '+')) {
        ok = parse_signed(p);
    } else if (parse_atom(p)) {
        const uint32_t base = last(p);
        ok = !accept(p, '^') || (parse_signed(p) && emit_operation(p, LV_OP_POW, base));
    }
    p->depth--;
    return ok;
}

static bool parse_product(parser *p)
{
    bool ok = parse_signed(p);
    for (char c = 0; ok && ((c = peek(p)) == '*' || c == '/');) {
        const uint32_t left = last(p);
        ok = accept(p, c) && parse_signed(p) &&
             emit_operation(p, c == '*' ? LV_OP_MUL : LV_OP_DIV, left);
    }
    return ok;
}

static bool parse_sum(parser *p)
{
    bool ok = parse_product(p);
    for (char c = 0; ok && ((c = peek(p)) == '+' || c == '-');) {
        const uint32_t left = last(p);
        ok = accept(p, c) && parse_product(p) &&
             emit_operation(p, c == '+' ? LV_OP_ADD : LV_OP_SUB, left);
    }
    return ok;
}

bool lv_formula_parse(lv_formula *self, lv_pool *pool, const char *text, lv_error *err)
{
    *self = (lv_formula){0};
    parser p = {self, pool, .text = text, .end = text + strlen(text), .cursor = text, .err = err};
    if (!parse_sum(&p)) {
        return false;
    }
    switch (peek(&p)) {
    case '\0':
        break;
    case ')':
        return refuse(&p, "this bracket closes nothing");
    case ',':
        return refuse(&p, "unexpected comma; a decimal mark is a point");
    default:
        return refuse_leftover(&p, "expected an operator; put an unusual name in `backticks`");
    }
    lv_pool_release(pool, p.names.entries);
    self->built = LV_NEW(pool, lv_expr, self->count);
    self->values = LV_NEW(pool, lv_expr, self->name_count);
    return lv_pool_check(pool, err);
}

lv_expr lv_formula_build(lv_formula *self, lv_graph *g)
{
    lv_expr *built = self->built;
    for (size_t i = 0; i < self->count; i++) {
        const lv_node node = self->nodes[i];
        if (node.op == LV_OP_CONSTANT) {
            built[i] = lv_constant(g, node.value);
        } else if (node.op == LV_OP_PARAMETER) {
            built[i] = self->values[node.a];
        } else {
            built[i] = lv_binary(g, node.op, built[node.a], built[node.b]);
        }
    }
    return built[self->count - 1];
}
