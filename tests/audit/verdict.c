#include "verdict.h"

#include <cjson/cJSON.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static const struct {
    const char *word;
    end_kind kind;
} kinds[] = {
    {"equilibrium", END_REST},    {"limit-cycle", END_CYCLE},
    {"forced-cycle", END_CYCLE},  {"heteroclinic-cycle", END_HETEROCLINIC},
    {"chaos", END_CHAOS},         {"quasi-periodic", END_TORUS},
    {"unbounded", END_UNBOUNDED},
};

static const cJSON *item(const cJSON *object, const char *key)
{
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

static void read_word(const cJSON *text, char *word)
{
    (void)snprintf(word, WORD_SIZE, "%s", cJSON_IsString(text) ? text->valuestring : "");
}

/* The index of the species with a name such as x3, or the number of species. */
static size_t index_of(const model *m, const char *name)
{
    const size_t number = name != NULL && name[0] == 'x' ? strtoul(name + 1, NULL, 10) : 0;
    return number >= 1 && number <= m->n ? number - 1 : m->n;
}

static species_set read_set(const model *m, const cJSON *names)
{
    species_set set = 0;
    const cJSON *name = NULL;
    cJSON_ArrayForEach (name, names) {
        set |= set_of(index_of(m, cJSON_GetStringValue(name)));
    }
    return set;
}

/* From an array, or an object keyed by species. What is not given is 0. */
static void read_vector(const model *m, const cJSON *values, double unit, double *vector)
{
    size_t position = 0;
    const cJSON *value = NULL;
    cJSON_ArrayForEach (value, values) {
        const size_t i = value->string != NULL ? index_of(m, value->string) : position++;
        if (i < m->n && cJSON_IsNumber(value)) {
            vector[i] = value->valuedouble / unit;
        }
    }
}

static void read_claim(const model *m, const cJSON *attractor, claim *c)
{
    *c = (claim){.kind = END_UNSETTLED};
    read_word(item(attractor, "kind"), c->word);
    for (size_t k = 0; k < sizeof kinds / sizeof kinds[0]; k++) {
        c->kind = strcmp(c->word, kinds[k].word) == 0 ? kinds[k].kind : c->kind;
    }
    c->survivors =
        read_set(m, item(attractor, c->kind == END_UNBOUNDED ? "diverges" : "survivors"));
    c->period = cJSON_GetNumberValue(item(attractor, "period"));
    c->share = cJSON_GetNumberValue(item(attractor, "share"));
    const cJSON *saddle = cJSON_GetArrayItem(item(attractor, "saddles"), 0);
    const cJSON *state = saddle != NULL ? saddle : item(attractor, "state");
    const cJSON *mean = item(attractor, "mean");
    read_vector(m, state, m->unit, c->state);
    read_vector(m, mean != NULL ? mean : state, m->unit, c->mean);
}

static bool read_verdict(const model *m, const cJSON *root, verdict *said)
{
    const cJSON *attractors = item(root, "attractors"), *entry = NULL;
    if (!cJSON_IsArray(attractors) || cJSON_GetArraySize(attractors) > MOST_CLAIMS) {
        return false;
    }
    read_word(item(root, "outcome"), said->outcome);
    said->is_complete = strcmp(said->outcome, "undetermined") != 0 &&
                        !(cJSON_GetNumberValue(item(root, "unrecognised")) > 0);
    said->claim_count = said->total_count = 0;
    cJSON_ArrayForEach (entry, attractors) {
        read_claim(m, entry, &said->claims[said->claim_count++]);
    }
    const double reached = cJSON_GetNumberValue(item(root, "reached"));
    if (reached < 0 || reached >= (double)said->claim_count) {
        return false;
    }
    said->reached = isnan(reached) ? NULL : &said->claims[(size_t)reached];
    said->has_survivors = cJSON_IsArray(item(root, "survivors"));
    said->survivors = read_set(m, item(root, "survivors"));
    said->says_permanent = cJSON_IsTrue(item(root, "permanent"));
    said->says_not_permanent = cJSON_IsFalse(item(root, "permanent"));
    cJSON_ArrayForEach (entry, item(root, "conserved")) {
        if (said->total_count < MOST_TOTALS) {
            conserved_total *sum = &said->totals[said->total_count++];
            *sum = (conserved_total){.total = cJSON_GetNumberValue(item(entry, "total")) / m->unit};
            read_vector(m, item(entry, "weights"), 1, sum->weights);
        }
    }
    return true;
}

static _Noreturn void become_lvsim(const char *program, const char *path, unsigned seconds,
                                   FILE *output)
{
    const struct rlimit cpu = {seconds, seconds + 1}, no_core = {0, 0};
    if (setrlimit(RLIMIT_CPU, &cpu) == 0 && setrlimit(RLIMIT_CORE, &no_core) == 0 &&
        setenv("OMP_NUM_THREADS", "1", 1) == 0 && dup2(fileno(output), STDOUT_FILENO) >= 0) {
        execlp(program, program, "classify", path, "--format", "json", (char *)NULL);
    }
    perror(program);
    _exit(127);
}

static cJSON *parse_output(FILE *output)
{
    char *text = NULL;
    size_t size = 0;
    const bool is_read =
        fseek(output, 0, SEEK_SET) == 0 && getdelim(&text, &size, '\0', output) > 0;
    cJSON *root = is_read ? cJSON_Parse(text) : NULL;
    free(text);
    return root;
}

run_status ask_lvsim(const char *program, const char *path, unsigned seconds, const model *m,
                     verdict *said, double *cpu)
{
    FILE *output = tmpfile();
    if (output == NULL) {
        return RUN_FAILED;
    }
    const pid_t child = fork();
    if (child == 0) {
        become_lvsim(program, path, seconds, output);
    }
    int status = -1;
    struct rusage usage = {0};
    const bool has_run = child > 0 && wait4(child, &status, 0, &usage) == child;
    *cpu += (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
            1e-6 * (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
    cJSON *root = has_run && status == 0 ? parse_output(output) : NULL;
    const bool is_read = read_verdict(m, root, said);
    cJSON_Delete(root);
    (void)fclose(output);
    if (has_run && WIFSIGNALED(status) && WTERMSIG(status) == SIGXCPU) {
        return RUN_TIMED_OUT;
    }
    return is_read ? RUN_ANSWERED : RUN_FAILED;
}
