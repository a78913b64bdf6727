#include "model/key.h"

#include <stdio.h>
#include <string.h>

#include "expr/formula.h"

enum {
    LONGEST_SUBSCRIPT = 9 /* digits */
};

bool lv_label_check(lv_index_sets indices, const char *word, lv_error *err)
{
    lv_suggestion suggestion = {.word = word};
    for (size_t i = 0; i < indices.count; i++) {
        const lv_index_set *set = &indices.items[i];
        if (lv_index_get(&set->positions, word) != LV_NONE) {
            return true;
        }
    }
    for (size_t i = 0; i < indices.count; i++) {
        const lv_index_set *set = &indices.items[i];
        for (size_t k = 0; set->labels != NULL && k < set->count; k++) {
            lv_suggestion_offer(&suggestion, set->labels[k]);
        }
    }
    lv_error_set(err, LV_BAD_INPUT, "the subscript \"%.200s\" is neither an index nor a label",
                 word);
    if (strlen(word) == 1 || !lv_suggestion_append(&suggestion, err)) {
        lv_error_append(err, "; declare it, as in \"index\": {\"%.200s\": 3}", word);
    }
    return false;
}

bool lv_key_parse(lv_key *self, lv_pool *pool, lv_index_sets indices, const char *text,
                  lv_error *err)
{
    *self = (lv_key){.array = text};
    if (indices.count == 0 || strchr(text, '[') == NULL) {
        return true;
    }
    lv_formula formula;
    if (!lv_formula_parse(&formula, pool, text, err)) {
        return false;
    }
    const lv_phrase *element = &formula.phrases[formula.root];
    if (element->kind != LV_PHRASE_ELEMENT) {
        return lv_reject(err,
                         "a key is a name with its subscripts and nothing more, as in \"B[i]\"");
    }
    self->array = element->word;
    for (uint32_t part = element->first_part; part != 0; part = formula.phrases[part].next) {
        const lv_phrase *phrase = &formula.phrases[part];
        lv_member *subscript = &self->subscripts[self->rank++];
        if (phrase->kind == LV_PHRASE_INDEX) {
            const lv_index_set *set = lv_index_sets_find(indices, phrase->word);
            *subscript = (lv_member){NAN, set == NULL ? phrase->word : NULL, set};
            if (set == NULL && !lv_label_check(indices, phrase->word, err)) {
                return false;
            }
        } else if (phrase->kind == LV_PHRASE_NUMBER && phrase->number == floor(phrase->number)) {
            subscript->number = phrase->number;
        } else {
            return lv_reject(
                err,
                "in a key, a subscript is an index, a label or a whole number; for a move to the "
                "next stage, use a second index, with a rate such as if(j == i + 1, ..., 0)");
        }
    }
    return true;
}

static size_t place_of(const lv_bindings *bindings, const lv_index_set *set)
{
    size_t k = 0;
    while (k < bindings->count && bindings->sets[k] != set) {
        k++;
    }
    return k;
}

bool lv_key_bind(const lv_key *self, lv_bindings *bindings)
{
    for (size_t k = 0; k < self->rank; k++) {
        const lv_index_set *set = self->subscripts[k].set;
        if (set != NULL && place_of(bindings, set) == bindings->count) {
            if (bindings->count == LV_MOST_BOUND) {
                return false;
            }
            bindings->sets[bindings->count] = set;
            bindings->positions[bindings->count++] = 0;
        }
    }
    return true;
}

lv_bindings lv_key_bindings(const lv_key *self, size_t element)
{
    lv_bindings bindings = {0};
    (void)lv_key_bind(self, &bindings);
    for (size_t k = bindings.count; k-- > 0; element /= bindings.sets[k]->count) {
        bindings.positions[k] = element % bindings.sets[k]->count;
    }
    return bindings;
}

size_t lv_key_size(const lv_key *self)
{
    const lv_bindings bindings = lv_key_bindings(self, 0);
    size_t size = 1;
    for (size_t k = 0; k < bindings.count; k++) {
        size *= bindings.sets[k]->count;
    }
    return size;
}

size_t lv_key_find(const lv_key *self, const lv_member *subscripts)
{
    size_t element = 0;
    for (size_t k = 0; k < self->rank; k++) {
        const lv_member *own = &self->subscripts[k], *given = &subscripts[k];
        if (own->set == NULL) {
            if (own->label != NULL ? given->label == NULL || strcmp(own->label, given->label) != 0
                                   : own->number != given->number) {
                return LV_NONE;
            }
            continue;
        }
        const size_t position = lv_index_set_position(own->set, given);
        const bool is_repeated = k > 0 && own->set == self->subscripts[0].set;
        if (position == LV_NONE || (is_repeated && position != element)) {
            return LV_NONE;
        }
        element = is_repeated ? element : element * own->set->count + position;
    }
    return element;
}

void lv_key_subscripts(const lv_key *self, const lv_bindings *bindings, lv_member *subscripts)
{
    for (size_t k = 0; k < self->rank; k++) {
        const lv_index_set *set = self->subscripts[k].set;
        subscripts[k] = set != NULL
                            ? lv_index_set_member(set, bindings->positions[place_of(bindings, set)])
                            : self->subscripts[k];
    }
}

static void append(lv_name *name, const char *separator, const lv_member *subscript)
{
    const size_t length = strlen(name->text), room = sizeof name->text - length;
    if (subscript->label != NULL) {
        (void)snprintf(name->text + length, room, "%s%s", separator, subscript->label);
    } else {
        (void)snprintf(name->text + length, room, "%s%.15g", separator, subscript->number);
    }
}

lv_name lv_element_name(const char *array, const lv_member *subscripts, size_t rank)
{
    lv_name name;
    (void)snprintf(name.text, sizeof name.text, "%s", array);
    for (size_t k = 0; k < rank; k++) {
        append(&name, k > 0 || subscripts[k].label != NULL ? "_" : "", &subscripts[k]);
    }
    return name;
}

lv_name lv_element_text(const char *array, const lv_member *subscripts, size_t rank)
{
    lv_name name;
    (void)snprintf(name.text, sizeof name.text, "%s", array);
    for (size_t k = 0; k < rank; k++) {
        append(&name, k > 0 ? "," : "[", &subscripts[k]);
    }
    append(&name, "]", &(lv_member){.label = ""});
    return name;
}

/* Reads a count from 1, without leading zeros, and moves past it; 0 if there is none. */
static size_t read_index(const char **text)
{
    const size_t length = strspn(*text, "0123456789");
    if (length > LONGEST_SUBSCRIPT || **text == '0') {
        return 0;
    }
    size_t index = 0;
    for (size_t i = 0; i < length; i++) {
        index = 10 * index + (size_t)(*(*text)++ - '0');
    }
    return index;
}

bool lv_subscript_read(lv_subscript *self, const char *array, size_t rank, bool compact,
                       const char *suffix)
{
    *self = (lv_subscript){.row = read_index(&suffix)};
    if (rank == 2 && *suffix == '_') {
        suffix++;
        self->column = read_index(&suffix);
    } else if (rank == 2 && compact && self->row > 10 && self->row < 100) {
        *self = (lv_subscript){self->row / 10, self->row % 10};
    } else if (rank == 2 && compact && self->row <= 2 && strcmp(array, "sigma") == 0) {
        self->column = 3 - self->row;
    }
    return rank > 0 && *suffix == '\0' && self->row > 0 && (rank == 1 || self->column > 0);
}
