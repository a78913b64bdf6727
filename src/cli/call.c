/* Parsing a command's words, and reading its options. */
#include "cli/call.h"

#include "base/number.h"
#include "base/threads.h"

#include <ctype.h>
#include <string.h>

enum {
    MOST_DIGITS = 17,
    MOST_THREADS = 1024
};

/* The position of `word` in "a|b|c", or LV_NONE. */
static size_t choice_of(const char *choices, const char *word)
{
    for (size_t index = 0; *choices != '\0'; index++) {
        const size_t length = strcspn(choices, "|");
        if (strlen(word) == length && strncmp(choices, word, length) == 0) {
            return index;
        }
        choices += length + (choices[length] == '|');
    }
    return LV_NONE;
}

/* The option that `word`, "--name", "--name=value", "-o" or "-ovalue", stands for. */
static const lv_option *find_option(lv_call *self, const char *word, const char **value,
                                    lv_error *err)
{
    const bool is_long = word[1] == '-';
    const size_t length = is_long ? strcspn(word, "=") : 2;
    *value = word[length] == '\0' ? NULL : word + length + is_long;
    const char *typed = lv_pool_string(&self->pool, word, is_long ? length : strlen(word));
    lv_suggestion suggestion = {.word = typed};
    for (const lv_option *const *option = self->command->options; *option != NULL; option++) {
        const char *name = lv_pool_format(&self->pool, "--%s", (*option)->name);
        if (!lv_pool_check(&self->pool, err)) {
            return NULL;
        }
        if (is_long ? strcmp(name, typed) == 0 : (*option)->letter == word[1]) {
            return *option;
        }
        lv_suggestion_offer(&suggestion, name);
    }
    lv_error_set(err, LV_BAD_INPUT, "%s has no option \"%.100s\"", self->command->name, typed);
    if (!lv_suggestion_append(&suggestion, err)) {
        lv_error_append(err, "; see \"lvsim %s --help\"", self->command->name);
    }
    return NULL;
}

static bool has_extension(const char *path, const char *extensions)
{
    const char *dot = strrchr(path, '.');
    char lower[16] = "";
    for (size_t i = 0; dot != NULL && dot[i + 1] != '\0' && i + 1 < sizeof lower; i++) {
        lower[i] = (char)tolower((unsigned char)dot[i + 1]);
    }
    return choice_of(extensions, lower) != LV_NONE;
}

/* A name must not promise a format that lvsim does not write, or be that of another output. */
static bool check_output(const lv_call *self, const lv_option *option, const char *path,
                         lv_error *err)
{
    static const struct {
        const char *extensions, *advice;
    } foreign[] = {
        {"png|svg|pdf|jpg|jpeg|gif|tif|tiff|eps", "this is for data; for a figure, use --plot"},
        {"xlsx|xlsm|xls|ods|numbers", "lvsim writes no workbooks; a spreadsheet opens a .csv file"},
        {"gz|bz2|xz|zst|zip|7z|tar",
         "lvsim does not compress; pipe its output to gzip or the like"},
        {"parquet|feather|arrow|rds|rda|rdata|mat|npy|npz|pkl|h5|hdf5|nc|sqlite|db|sav|dta|"
         "doc|docx|odt|html|xml|yaml|yml",
         "lvsim does not write that format; use .csv, .tsv, .json or .txt"}};
    for (size_t i = 0; option != &lv_option_plot && i < LV_COUNT(foreign); i++) {
        if (has_extension(path, foreign[i].extensions)) {
            return lv_reject(err, "--%s %s: %s", option->name, path, foreign[i].advice);
        }
    }
    for (size_t i = 0; i < self->argument_count && !lv_destination_is_stream(path); i++) {
        const lv_argument *other = &self->arguments[i];
        if (other->option->writes && other->option != option &&
            lv_destination_is_same(other->value, path)) {
            return lv_reject(err, "--%s and --%s both name %s; give each its own file",
                             other->option->name, option->name, path);
        }
    }
    return true;
}

static bool add_argument(lv_call *self, const lv_option *option, const char *value, lv_error *err)
{
    const char *choices = lv_option_choices(option, self->command);
    if (option->value == NULL && value != NULL) {
        return lv_reject(err, "--%s takes no value", option->name);
    }
    if (option->value != NULL && (value == NULL || value[0] == '\0')) {
        return lv_reject(err, "--%s needs a value: --%s %s", option->name, option->name,
                         choices != NULL ? choices : option->value);
    }
    if (choices != NULL && value != NULL && choice_of(choices, value) == LV_NONE) {
        return lv_reject(err, "--%s %.100s: for %s it must be %s", option->name, value,
                         self->command->name, choices);
    }
    if (option->writes && value != NULL && !check_output(self, option, value, err)) {
        return false;
    }
    if (!option->repeats && value != NULL && lv_call_has(self, option)) {
        return lv_reject(err, "--%s is given twice", option->name);
    }
    self->arguments[self->argument_count++] = (lv_argument){option, value != NULL ? value : ""};
    return true;
}

static bool split_words(lv_call *self, int argc, char *const *argv, lv_error *err)
{
    bool options_ended = false;
    for (int i = 0; i < argc; i++) {
        const char *word = argv[i];
        if (options_ended || word[0] != '-' || word[1] == '\0') {
            self->operands[self->operand_count++] = word;
            continue;
        }
        if (strcmp(word, "--") == 0) {
            options_ended = true;
            continue;
        }
        const char *value = NULL;
        const lv_option *option = find_option(self, word, &value, err);
        if (option == NULL) {
            return false;
        }
        if (option->value != NULL && value == NULL && i + 1 < argc &&
            strncmp(argv[i + 1], "--", 2) != 0) {
            value = argv[++i];
        }
        if (!add_argument(self, option, value, err)) {
            return false;
        }
    }
    return true;
}

static bool choose_format(lv_call *self, lv_error *err)
{
    static const char *const extensions[LV_FORMAT_COUNT] = {"txt", "csv|tsv|tab", "json"};
    const lv_command *command = self->command;
    const char *name = lv_call_text(self, &lv_option_format, 0);
    const char *path = self->output.path;
    size_t index = name != NULL ? lv_names_find(lv_format_names, LV_FORMAT_COUNT, name) : LV_NONE;
    for (size_t i = 0; name == NULL && path != NULL && i < LV_FORMAT_COUNT; i++) {
        index = has_extension(path, extensions[i]) ? i : index;
    }
    self->output.sink.dialect.tabs = path != NULL && has_extension(path, "tsv|tab");
    self->output.format = command->format;
    if (index == LV_NONE) {
        return true;
    }
    const lv_format format = (lv_format)(1U << index);
    self->format_given = (command->formats & format) != 0;
    if (self->format_given) {
        self->output.format = format;
    }
    /* Any format is text enough for a .txt file. */
    return self->format_given || format == LV_FORMAT_TEXT ||
           lv_reject(err, "-o %s: %s writes %s, not %s", path, command->name,
                     lv_option_choices(&lv_option_format, command), lv_format_names[index]);
}

bool lv_call_protect(const lv_call *self, const char *input, lv_error *err)
{
    for (size_t i = 0; i < self->argument_count; i++) {
        const lv_argument *argument = &self->arguments[i];
        if (argument->option->writes && lv_destination_overwrites(argument->value, input)) {
            return lv_reject(err, "--%s %s would overwrite an input; choose another name",
                             argument->option->name, argument->value);
        }
    }
    return true;
}

static bool check_operands(const lv_call *self, lv_error *err)
{
    const lv_command *command = self->command;
    size_t named = 1;
    for (const char *c = command->operands; *c != '\0'; c++) {
        named += *c == ' ';
    }
    const bool last_is_optional = strchr(command->operands, '[') != NULL;
    if (self->operand_count + last_is_optional < named) {
        return lv_reject(err,
                         "a file is missing: lvsim %s %s (\"lvsim example\" lists models to try)",
                         command->name, command->operands);
    }
    if (self->operand_count > named && strstr(command->operands, "...") == NULL) {
        const char *extra = self->operands[named];
        return lv_reject(err, "unexpected \"%.200s\": lvsim %s %s%s", extra, command->name,
                         command->operands,
                         strchr(extra, '=') != NULL ? "; is an option such as --set missing?" : "");
    }
    for (size_t i = 0; !command->names_examples && i < self->operand_count; i++) {
        if (!lv_call_protect(self, self->operands[i], err)) {
            return false;
        }
    }
    return true;
}

bool lv_call_parse(lv_call *self, const lv_command *command, int argc, char *const *argv,
                   lv_error *err)
{
    self->command = command;
    self->operands = LV_NEW(&self->pool, const char *, (size_t)argc);
    self->arguments = LV_NEW(&self->pool, lv_argument, (size_t)argc);
    if (!lv_pool_check(&self->pool, err) || !split_words(self, argc, argv, err)) {
        return false;
    }
    if (lv_call_has(self, &lv_option_help)) {
        return true;
    }
    self->output.path = lv_call_text(self, &lv_option_output, 0);
    self->output.plot = lv_call_text(self, &lv_option_plot, 0);
    uint64_t digits = 0;
    uint64_t threads = lv_processor_count();
    const bool ok = choose_format(self, err) && check_operands(self, err) &&
                    lv_call_count(self, &lv_option_digits, 1, MOST_DIGITS, &digits, err) &&
                    lv_call_count(self, &lv_option_threads, 1, MOST_THREADS, &threads, err);
    self->output.sink.dialect.digits = (int)digits;
    if (ok && threads > 1 && !LV_HAS_THREADS) {
        lv_output_note(
            &self->output,
            "--threads has no effect: this lvsim was built without OpenMP, and uses one core");
    }
    self->threads = lv_affordable_threads((size_t)threads);
    return ok;
}

void lv_call_free(lv_call *self)
{
    lv_system_free(&self->system);
    lv_model_free(&self->model);
    lv_spec_free(&self->spec);
    lv_pool_free(&self->pool);
}

bool lv_call_has(const lv_call *self, const lv_option *option)
{
    return lv_call_text(self, option, 0) != NULL;
}

const char *lv_call_text(const lv_call *self, const lv_option *option, size_t index)
{
    for (size_t i = 0; i < self->argument_count; i++) {
        if (self->arguments[i].option == option && index-- == 0) {
            return self->arguments[i].value;
        }
    }
    return NULL;
}

size_t lv_call_choice(const lv_call *self, const lv_option *option)
{
    const char *text = lv_call_text(self, option, 0);
    return text != NULL ? choice_of(option->value, text) : 0;
}

bool lv_call_list(lv_call *self, const lv_option *option, lv_name_list *list, lv_error *err)
{
    const char **items = NULL;
    size_t count = 0;
    const char *text = NULL;
    for (size_t use = 0; (text = lv_call_text(self, option, use)) != NULL; use++) {
        const char *rest = text;
        do {
            const char *item = rest + strspn(rest, " ");
            size_t length = strcspn(item, ",");
            rest = item + length;
            while (length > 0 && item[length - 1] == ' ') {
                length--;
            }
            if (length == 0) {
                return lv_reject(err, "--%s %.200s: an item of the list is empty", option->name,
                                 text);
            }
            if (!LV_RESERVE(&self->pool, items, count + 1)) {
                return lv_out_of_memory(err);
            }
            items[count++] = lv_pool_string(&self->pool, item, length);
        } while (*rest++ == ',');
    }
    *list = (lv_name_list){items, count};
    return lv_pool_check(&self->pool, err);
}

static bool is_number(const char *text, double *value)
{
    return lv_number_parse(text, strlen(text), value) == strlen(text);
}

bool lv_call_number(const lv_call *self, const lv_option *option, lv_range range, double *value,
                    lv_error *err)
{
    const char *text = lv_call_text(self, option, 0);
    if (text == NULL) {
        return true;
    }
    if (!is_number(text, value)) {
        return lv_reject(err, "--%s %.100s: expected a number", option->name, text);
    }
    return lv_range_check(range, "the value", *value, err) || lv_fail_at(err, "--%s", option->name);
}

/* Digits are read exactly, as a seed needs; 1e6 is a whole number too. */
static bool is_whole(const char *text, uint64_t *value)
{
    *value = 0;
    const char *c = text;
    for (; *c >= '0' && *c <= '9' && *value <= (UINT64_MAX - (uint64_t)(*c - '0')) / 10; c++) {
        *value = 10 * *value + (uint64_t)(*c - '0');
    }
    double number = 0;
    if (*c == '\0') {
        return true;
    }
    if (!is_number(text, &number) || number != floor(number) || number < 0 || number > 0x1p53) {
        return false;
    }
    *value = (uint64_t)number;
    return true;
}

bool lv_call_count(const lv_call *self, const lv_option *option, uint64_t least, uint64_t most,
                   uint64_t *value, lv_error *err)
{
    const char *text = lv_call_text(self, option, 0);
    return text == NULL || (is_whole(text, value) && *value >= least && *value <= most) ||
           lv_reject(err, "--%s %.100s: expected a whole number from %ju to the limit of %ju",
                     option->name, text, (uintmax_t)least, (uintmax_t)most);
}

bool lv_call_box(lv_call *self, const lv_option *option, lv_box *box, lv_error *err)
{
    *box = (lv_box){0};
    const char *text = NULL;
    for (size_t k = 0; (text = lv_call_text(self, option, k)) != NULL; k++) {
        if (!lv_box_parse(box, &self->pool, &self->model, text, err)) {
            return lv_fail_at(err, "--box %s", text);
        }
    }
    return true;
}
