/* From text to a syntax tree.
 *
 *   formula     = conjunction {("or" | "||") conjunction}
 *   conjunction = negation {("and" | "&&") negation}
 *   negation    = ("not" | "!") negation | sum {("<" | "<=" | ">" | ">=" | "==" | "!=") sum}
 *   sum         = product {("+" | "-") product}
 *   product     = signed {("*" | "/") signed}
 *   signed      = ("+" | "-") signed | atom [("^" | "**") signed]
 *   atom        = number | name | name "[" list "]" | name "(" [name ":"] list ")" | "(" formula
 * ")" list        = formula {"," formula}
 *
 * No word is reserved: "and", "or" and "not" are names wherever a name could stand. */
#include "expr/formula.h"

#include "base/limits.h"
#include "base/names.h"
#include "base/number.h"

#include <string.h>

/* Control characters stand for the symbols that ASCII lacks. */
enum {
    AT_MOST = '\x1C',
    AT_LEAST,
    EQUAL,
    UNEQUAL
};

/* Symbols of several characters, and those that arrive with an equation pasted from a paper. */
static const struct {
    const char *text;
    char symbol;
} spellings[] = {{"**", '^'},          {"\u2212", '-'},     {"\u2013", '-'}, {"\u00D7", '*'},
                 {"\u00B7", '*'},      {"\u22C5", '*'},     {"\u00F7", '/'}, {"\u00A0", ' '},
                 {"\u2009", ' '},      {"\u00B2", '?'},     {"\u00B3", '?'}, {"<=", AT_MOST},
                 {">=", AT_LEAST},     {"==", EQUAL},       {"!=", UNEQUAL}, {"\u2264", AT_MOST},
                 {"\u2265", AT_LEAST}, {"\u2260", UNEQUAL}, {"&&", '&'},     {"||", '|'}};

typedef struct {
    lv_formula *formula;
    lv_pool *pool;
    lv_index names;
    const char *text, *end, *cursor;
    size_t depth;
    bool is_in_subscript;
    lv_error *err;
} parser;

/* The character at `text`, in its plain spelling, and its length. */
static char symbol_at(const char *text, size_t *length)
{
    for (size_t i = 0;
         (strchr("*<>=!&|", *text) != NULL || (*text & 0x80)) && i < LV_COUNT(spellings); i++) {
        *length = strlen(spellings[i].text);
        if (strncmp(text, spellings[i].text, *length) == 0) {
            return spellings[i].symbol;
        }
    }
    *length = 1;
    return (char)(*text >= AT_MOST && *text <= UNEQUAL ? '\a' : *text);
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

/* The phrase just emitted is the whole of what was just parsed. */
static uint32_t last(const parser *p)
{
    return (uint32_t)p->formula->count - 1;
}

static bool emit(parser *p, lv_phrase phrase)
{
    lv_formula *f = p->formula;
    if (f->count == LV_MAX_OPERATIONS) {
        return lv_reject(p->err, "the formula passes the limit of %zu operations",
                         LV_MAX_OPERATIONS);
    }
    return LV_APPEND(p->pool, f->phrases, f->count, phrase) || lv_out_of_memory(p->err);
}

static bool emit_call(parser *p, lv_function function)
{
    return emit(p, (lv_phrase){LV_PHRASE_CALL, function, .first_part = last(p)});
}

static bool emit_name(parser *p, char *name)
{
    if (p->is_in_subscript) {
        return emit(p, (lv_phrase){LV_PHRASE_INDEX, .word = name});
    }
    lv_formula *f = p->formula;
    size_t index = lv_index_get(&p->names, name);
    if (index != LV_NONE) {
        lv_pool_release(p->pool, name);
    } else if (LV_APPEND(p->pool, f->names, f->name_count, name)) {
        index = f->name_count - 1;
        lv_index_put(&p->names, p->pool, name, index);
    }
    return emit(p, (lv_phrase){LV_PHRASE_NAME, .name = index});
}

/* The parts of a phrase that is being parsed. */
typedef struct {
    uint32_t first, last;
    size_t count;
} parts;

static void add_part(parser *p, parts *list, lv_function joiner)
{
    p->formula->phrases[last(p)].joiner = joiner;
    *(list->count++ == 0 ? &list->first : &p->formula->phrases[list->last].next) = last(p);
    list->last = last(p);
}

static bool at_word(parser *p, const char *word)
{
    return peek(p) == word[0] && lv_formula_name_length(p->cursor) == strlen(word) &&
           strncmp(p->cursor, word, strlen(word)) == 0;
}

static bool at_operand(parser *p)
{
    const char c = peek(p);
    return c == '(' || c == '`' || lv_is_digit(c) || lv_formula_name_length(p->cursor) > 0;
}

/* Explains why the text goes on where `wanted` should be. */
static bool refuse_leftover(parser *p, const char *wanted)
{
    static const struct {
        const char *symbols, *advice;
    } slips[] = {
        {"=", "write == to compare, <= and >= with = last, and no left-hand side"},
        {"?:", "write a choice as if(condition, a, b), and a sum as sum(j: ...)"},
        {"%", "write a remainder as mod(a, b)"},
        {"~", "write != for \"not equal\", and not(...) for a negation"},
        {"[{", "only round brackets group; square ones follow the name of an array"},
    };
    const char c = peek(p);
    const lv_phrase *before = &p->formula->phrases[last(p)];
    if ((before->kind == LV_PHRASE_NAME && strcmp(p->formula->names[before->name], "if") == 0) ||
        at_word(p, "if") || at_word(p, "then") || at_word(p, "else")) {
        return refuse(p, "write a choice as if(condition, a, b)");
    }
    if (at_word(p, "AND") || at_word(p, "OR") || at_word(p, "mod")) {
        return refuse(p, "write a and b, a or b, and mod(a, b)");
    }
    if (at_operand(p)) {
        return refuse(p, "an operator is missing; write * for a product, and put a name that holds "
                         "spaces in `backticks`");
    }
    if (c == '?' && *p->cursor != '?') {
        return refuse(p, "write a power with ^, as in x^2");
    }
    for (size_t k = 0; c != '\0' && k < LV_COUNT(slips); k++) {
        wanted = strchr(slips[k].symbols, c) != NULL ? slips[k].advice : wanted;
    }
    return refuse(p, wanted);
}

static bool close_bracket(parser *p)
{
    return accept(p, ')') || refuse_leftover(p, "a closing bracket is missing");
}

static bool parse_formula(parser *p);

static bool parse_list(parser *p, lv_function joiner, parts *list)
{
    do {
        if (!parse_formula(p)) {
            return false;
        }
        add_part(p, list, joiner);
    } while (accept(p, ','));
    return true;
}

/* The cursor is past the bracket that follows a name which is no function. */
static bool refuse_function(parser *p, const char *name, const char *const *known, size_t count)
{
    static const struct {
        const char *name, *form;
    } dialects[] = {
        {"ifelse", "if(condition, a, b)"},
        {"where", "if(condition, a, b)"},
        {"piecewise", "if(condition, a, b)"},
        {"iff", "if(condition, a, b)"},
        {"heav", "step(x)"},
        {"heaviside", "step(x)"},
        {"sgn", "sign(x)"},
        {"fmod", "mod(a, b)"},
        {"rem", "mod(a, b)"},
        {"round", "floor(x + 0.5)"},
        {"ceiling", "ceil(x)"},
        {"power", "pow(a, b)"},
        {"arctan", "atan(x)"},
        {"arcsin", "asin(x)"},
        {"arccos", "acos(x)"},
        {"sum", "sum(j: x[j]), with j under \"index\""},
        {"prod", "prod(j: x[j]), with j under \"index\""},
        {"and", "a and b"},
        {"or", "a or b"},
        {"not", "(not a), in brackets"},
    };
    lv_error_set(p->err, LV_BAD_INPUT, "unknown function \"%.200s\"", name);
    for (size_t k = 0; k < LV_COUNT(dialects); k++) {
        if (lv_same_label(name, dialects[k].name)) {
            lv_error_append(p->err, "; write %s", dialects[k].form);
            return false;
        }
    }
    const bool is_of_time = at_word(p, "t") && accept(p, 't');
    if (is_of_time && peek(p) == '-') {
        lv_error_append(p->err,
                        "; lvsim has no delays, so only the present value, %.200s, can be used "
                        "(and a product is written with *)",
                        name);
        return false;
    }
    if (is_of_time && peek(p) == ')') {
        lv_error_append(
            p->err, "; for a species or a parameter that varies in time, write just %.200s", name);
        lv_suggestion suggestion = {.word = name};
        for (size_t k = 0; strlen(name) > 2 && k < count; k++) {
            lv_suggestion_offer(&suggestion, known[k]);
        }
        (void)lv_suggestion_append(&suggestion, p->err);
    } else if (strncmp(name, "sum_", strlen("sum_")) == 0) {
        lv_error_append(p->err, "; write sum(%.200s: ...)", name + strlen("sum_"));
    } else {
        lv_error_unknown(p->err, "function", name, known, count);
        lv_error_append(p->err, " (for a product, write %.200s*(...))", name);
    }
    return false;
}

static bool find_function(parser *p, const char *name, lv_function *function)
{
    const char *names[LV_FUNCTION_COUNT + 1] = {"if"};
    size_t count = 1;
    for (*function = 0; *function < LV_FUNCTION_COUNT; ++*function) {
        names[count] = lv_function_name(*function);
        if (names[count] != NULL && strcmp(names[count++], name) == 0) {
            return true;
        }
    }
    return refuse_function(p, name, names, count);
}

/* Moves past "j:", and gives the j; or NULL. */
static const char *accept_index(parser *p)
{
    (void)peek(p);
    const char *start = p->cursor;
    const size_t length = lv_formula_name_length(start);
    p->cursor += length;
    if (length > 0 && accept(p, ':')) {
        return lv_pool_string(p->pool, start, length);
    }
    p->cursor = start;
    return NULL;
}

static bool parse_reduction(parser *p, const char *name, const char *index)
{
    static const char *const names[] = {"sum", "prod", "min", "max"};
    static const lv_op joiners[] = {LV_OP_ADD, LV_OP_MUL, LV_OP_MIN, LV_OP_MAX};
    const size_t k = lv_names_find(names, LV_COUNT(names), name);
    if (k == LV_NONE) {
        return refuse(p, "only sum, prod, min and max run over an index");
    }
    return parse_formula(p) && close_bracket(p) &&
           emit(p, (lv_phrase){LV_PHRASE_REDUCTION, (lv_function)joiners[k], .first_part = last(p),
                               .word = index});
}

static bool parse_call(parser *p, const char *name)
{
    const char *index = accept_index(p);
    if (index != NULL) {
        return parse_reduction(p, name, index);
    }
    parts list = {0};
    lv_function function = LV_FUNCTION_COUNT;
    if (strcmp(name, "if") == 0) {
        return parse_list(p, function, &list) &&
               (list.count == 3 || refuse_leftover(p, "write a choice as if(condition, a, b)")) &&
               close_bracket(p) && emit(p, (lv_phrase){LV_PHRASE_IF, .first_part = list.first});
    }
    if (!find_function(p, name, &function)) {
        return false;
    }
    if (lv_function_arity(function) == 1) {
        return parse_formula(p) &&
               (peek(p) != ',' || refuse(p, "this function takes one argument")) &&
               close_bracket(p) && emit_call(p, function);
    }
    const bool is_extreme = function < LV_FUNCTION_LESS;
    return parse_list(p, function, &list) &&
           (list.count == 2 || (is_extreme && list.count > 2) ||
            refuse_leftover(
                p, is_extreme
                       ? "min and max take two arguments or more, or an index, as in min(j: x[j])"
                       : "this function takes two arguments")) &&
           close_bracket(p) && emit(p, (lv_phrase){LV_PHRASE_CHAIN, .first_part = list.first});
}

static bool parse_element(parser *p, const char *array)
{
    const bool was_in_subscript = p->is_in_subscript;
    parts list = {0};
    if (at_word(p, "t")) {
        return refuse(p, "a subscript is an index and not a time; the equations give rates of "
                         "change, from the present state alone");
    }
    p->is_in_subscript = p->formula->has_elements = true;
    const bool ok =
        parse_list(p, LV_FUNCTION_COUNT, &list) &&
        (list.count <= LV_MOST_SUBSCRIPTS || refuse(p, "an array has one subscript or two")) &&
        (accept(p, ']') || refuse_leftover(p, "a closing square bracket is missing")) &&
        (peek(p) != '[' ||
         refuse(p, "write both subscripts in one pair of brackets, as in A[i,j]"));
    p->is_in_subscript = was_in_subscript;
    return ok && emit(p, (lv_phrase){LV_PHRASE_ELEMENT, .first_part = list.first, .word = array});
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
    if (accept(p, '[')) {
        return parse_element(p, name);
    }
    return !quoted && accept(p, '(') ? parse_call(p, name) : emit_name(p, name);
}

static bool parse_atom(parser *p)
{
    if (accept(p, '(')) {
        return parse_formula(p) && close_bracket(p);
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
    return emit(p, (lv_phrase){LV_PHRASE_NUMBER, .number = value});
}

/* Parses one level further in. */
static bool nested(parser *p, bool (*parse)(parser *p))
{
    if (p->depth > LV_MAX_DEPTH) {
        return refuse(p, "the nesting passes the limit on expression depth, which is 200");
    }
    p->depth++;
    const bool ok = parse(p);
    p->depth--;
    return ok;
}

static bool parse_signed(parser *p);

static bool parse_power(parser *p)
{
    if (accept(p, '-')) {
        return parse_signed(p) && emit_call(p, (lv_function)LV_OP_NEG);
    }
    if (accept(p, '+')) {
        return parse_signed(p);
    }
    if (!parse_atom(p)) {
        return false;
    }
    if (!accept(p, '^')) {
        return true;
    }
    parts list = {0};
    add_part(p, &list, LV_FUNCTION_COUNT);
    if (!parse_signed(p)) {
        return false;
    }
    add_part(p, &list, LV_FUNCTION_POW);
    return emit(p, (lv_phrase){LV_PHRASE_CHAIN, .first_part = list.first});
}

static bool parse_signed(parser *p)
{
    return nested(p, parse_power);
}

/* The operators of one precedence end with a zeroed one. */
typedef struct {
    char symbol;
    lv_function function;
    const char *word; /* or NULL */
} infix;

static const infix *accept_infix(parser *p, const infix *operators)
{
    for (const infix *op = operators; op->symbol != '\0'; op++) {
        if (op->word != NULL && at_word(p, op->word)) {
            p->cursor += strlen(op->word);
            return op;
        }
        if (accept(p, op->symbol)) {
            return op;
        }
    }
    return NULL;
}

static bool parse_chain(parser *p, bool (*parse_part)(parser *p), const infix *operators,
                        lv_phrase_kind kind)
{
    parts list = {0};
    for (const infix *op = &(infix){.function = LV_FUNCTION_COUNT}; op != NULL;
         op = accept_infix(p, operators)) {
        if (!parse_part(p)) {
            return false;
        }
        add_part(p, &list, op->function);
    }
    return list.count == 1 || emit(p, (lv_phrase){kind, .first_part = list.first});
}

static bool parse_product(parser *p)
{
    static const infix operators[] = {
        {'*', (lv_function)LV_OP_MUL, NULL}, {'/', (lv_function)LV_OP_DIV, NULL}, {0}};
    return parse_chain(p, parse_signed, operators, LV_PHRASE_CHAIN);
}

static bool parse_sum(parser *p)
{
    static const infix operators[] = {
        {'+', (lv_function)LV_OP_ADD, NULL}, {'-', (lv_function)LV_OP_SUB, NULL}, {0}};
    return parse_chain(p, parse_product, operators, LV_PHRASE_CHAIN);
}

static bool accept_not(parser *p)
{
    const char *start = p->cursor;
    if (!at_word(p, "not")) {
        return accept(p, '!');
    }
    p->cursor += strlen("not");
    if ((at_operand(p) && !at_word(p, "and") && !at_word(p, "or")) || peek(p) == '!') {
        return true;
    }
    p->cursor = start;
    return false;
}

static bool parse_negation(parser *p)
{
    static const infix operators[] = {{'<', LV_FUNCTION_LESS, NULL},
                                      {AT_MOST, LV_FUNCTION_AT_MOST, NULL},
                                      {'>', LV_FUNCTION_GREATER, NULL},
                                      {AT_LEAST, LV_FUNCTION_AT_LEAST, NULL},
                                      {EQUAL, LV_FUNCTION_EQUAL, NULL},
                                      {UNEQUAL, LV_FUNCTION_UNEQUAL, NULL},
                                      {0}};
    if (accept_not(p)) {
        return nested(p, parse_negation) && emit_call(p, LV_FUNCTION_NOT);
    }
    return parse_chain(p, parse_sum, operators, LV_PHRASE_COMPARISON);
}

static bool parse_conjunction(parser *p)
{
    static const infix operators[] = {{'&', LV_FUNCTION_AND, "and"}, {0}};
    return parse_chain(p, parse_negation, operators, LV_PHRASE_CHAIN);
}

static bool parse_formula(parser *p)
{
    static const infix operators[] = {{'|', LV_FUNCTION_OR, "or"}, {0}};
    return parse_chain(p, parse_conjunction, operators, LV_PHRASE_CHAIN);
}

bool lv_formula_parse(lv_formula *self, lv_pool *pool, const char *text, lv_error *err)
{
    *self = (lv_formula){0};
    parser p = {self, pool, .text = text, .end = text + strlen(text), .cursor = text, .err = err};
    if (!emit(&p, (lv_phrase){0}) || !parse_formula(&p)) {
        return false;
    }
    switch (peek(&p)) {
    case '\0':
        break;
    case ')':
    case ']':
        return refuse(&p, "this bracket closes nothing");
    case ',':
        return refuse(&p, "unexpected comma; a decimal mark is a point");
    default:
        return refuse_leftover(&p, "expected an operator; put an unusual name in `backticks`");
    }
    lv_pool_release(pool, p.names.entries);
    self->root = last(&p);
    self->values = LV_NEW(pool, lv_expr, self->name_count);
    self->last_values = LV_NEW(pool, lv_expr, self->name_count);
    return lv_pool_check(pool, err);
}
