#include "input/table/headings.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const char BREAKS[] = " _.-([,/#)]";

static const struct {
    const char *first, *last; /* words, with a space after each */
} WORDS[] = {
    [LV_HEADS_TIME] = {"time t times timepoint timestamp date datetime year years yr month months "
                       "week weeks day days d doy dpi hour hours hr hrs h minute minutes min mins "
                       "second seconds sec elapsed step census transfer transfers passage "
                       "generation generations ",
                       "time date "},
    [LV_HEADS_SERIES] = {"replicate replicates rep series run trial treatment experiment culture "
                         "community flask well bottle jar site subject patient plot block "
                         "tank vial microcosm mesocosm ",
                         "replicate rep treatment "},
    [LV_HEADS_SPECIES] = {"species taxon taxa genus strain organism variable name otu asv ",
                          "species taxon "},
    [LV_HEADS_VALUES] = {"value count counts abundance density biomass population individuals n ",
                         "count counts abundance density biomass "},
    [LV_HEADS_TOTAL] = {"total totals sum all overall combined ", ""},
    [LV_HEADS_NUMBERING] = {"id no nr index row sample figure fig table ", "id no nr code "},
    [LV_HEADS_REMARKS] = {"remark remarks note notes comment comments description ",
                          "remarks notes comment comments "},
    [LV_HEADS_MEASUREMENT] = {
        "temperature temp t\xC2\xB0 ph salinity humidity rainfall latitude longitude sd "
        "se sem stdev std stderr ",
        "temperature sd se sem stdev std stderr error err "}};

static bool is_listed(const char *word, size_t length, const char *list)
{
    for (; length > 0 && *list != '\0'; list = strchr(list, ' ') + 1) {
        if (strncasecmp(list, word, length) == 0 && list[length] == ' ') {
            return true;
        }
    }
    return false;
}

/* A word also ends where a capital follows a small letter, as in "subjectID"; but not in "pH". */
static size_t word_length(const char *text)
{
    const size_t most = strcspn(text, BREAKS);
    for (size_t i = 2; i < most; i++) {
        if (islower((unsigned char)text[i - 1]) && isupper((unsigned char)text[i])) {
            return i;
        }
    }
    return most;
}

static const char *next_word(const char *word)
{
    word += word_length(word);
    return word + strspn(word, BREAKS);
}

/* A single letter may be followed only by a unit: "T. confusum" is a beetle. */
bool lv_heading_is(const char *heading, lv_heading_kind kind)
{
    const char *end = heading + lv_heading_name_length(heading), *last = heading;
    const size_t length = word_length(heading);
    while (next_word(last) < end) {
        last = next_word(last);
    }
    return ((length > 1 || last == heading) && is_listed(heading, length, WORDS[kind].first)) ||
           is_listed(last, word_length(last), WORDS[kind].last);
}

/* R spells "algae (cells/ml)" as "algae..cells.ml.". */
size_t lv_heading_name_length(const char *heading)
{
    const size_t whole = strlen(heading);
    if (whole == 0) {
        return 0;
    }
    const char last = heading[whole - 1];
    const char *space = strrchr(heading, ' ');
    const char *unit = last == ')'                                     ? strchr(heading, '(')
                       : last == ']'                                   ? strchr(heading, '[')
                       : last == '.'                                   ? strstr(heading, "..")
                       : space != NULL && strpbrk(space, "/%") != NULL ? space
                                                                       : strstr(heading, " per ");
    const bool is_subscript = unit != NULL && unit[strspn(unit, "([0123456789, ])")] == '\0';
    size_t length = unit != NULL && !is_subscript ? (size_t)(unit - heading) : 0;
    while (length > 0 && strchr(" ,_", heading[length - 1]) != NULL) {
        length--;
    }
    return length > 0 ? length : whole;
}

bool lv_heading_has_unit(const char *heading)
{
    const char *unit = heading + lv_heading_name_length(heading);
    bool has_unit = strpbrk(unit, "/%^") != NULL;
    for (const char *word = unit; *word != '\0'; word = next_word(word)) {
        has_unit |= is_listed(
            word, word_length(word),
            "per cell cells cfu pfu count counts ind individuals n number od od600 g kg mg "
            "ug ng t tonnes ml l thousands millions x1000 density biomass abundance ");
    }
    return has_unit;
}

const char *lv_heading_time_unit(const char *heading)
{
    static const char *const UNITS[][2] = {
        {"seconds", "s sec second seconds "}, {"minutes", "min mins minute minutes "},
        {"hours", "h hr hrs hour hours "},    {"days", "d day days dpi doy "},
        {"weeks", "wk week weeks "},          {"months", "month months "},
        {"years", "yr year years "}};
    for (const char *word = heading; *word != '\0'; word = next_word(word)) {
        for (size_t k = 0; k < LV_COUNT(UNITS); k++) {
            if (is_listed(word, word_length(word), UNITS[k][1])) {
                return UNITS[k][0];
            }
        }
    }
    return NULL;
}

bool lv_heading_is_logarithmic(const char *heading)
{
    static const char *const LOGARITHMS[] = {"log", "lg", "ln"};
    const char *unit = heading + lv_heading_name_length(heading);
    unit += strspn(unit, " ,_([");
    for (size_t k = 0; k < LV_COUNT(LOGARITHMS); k++) {
        const size_t length = strlen(LOGARITHMS[k]);
        if (strncasecmp(unit, LOGARITHMS[k], length) == 0 &&
            !islower((unsigned char)unit[length])) {
            return true;
        }
    }
    return false;
}
