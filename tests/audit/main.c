/* An audit of `lvsim classify` on seeded models, against a simulator that shares no code with it.
 *
 *   families.c, write.c      draw a model, and write its file
 *   rates.c, stepper.c       its equations, and the integrator
 *   orbit.c                  follows a start to its end
 *   verdict.c                runs lvsim, and reads what it says
 *   logic.c, permanence.c    the checks that need no orbit
 *   judge.c, match.c         those that do
 */
#include "judge.h"

#include <errno.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static const char usage[] =
    "Usage: audit [OPTION...]\n"
    "  --lvsim PROGRAM   The program to judge (default: lvsim, on the PATH)\n"
    "  --family NAME     competition, mixed, web, seasons, nutrient, replicator or large;\n"
    "                    small, for the first six (the default); or all\n"
    "  --first SEED      The first seed (default: 1)\n"
    "  --count N         Models of each family (default: 20)\n"
    "  --timeout S       CPU seconds after which a verdict is undetermined (default: 30)\n"
    "  --keep FOLDER     Keep there each model that is not judged right, and why.txt\n"
    "  --strict          Exit with 1 unless every verdict is judged right\n";

static const char *const grade_names[GRADES] = {"right", "unchecked", "undetermined", "wrong"};

enum {
    PATH_SIZE = 4096
};

typedef struct {
    const char *program, *family, *folder;
    unsigned long first, count, timeout;
    bool is_strict;
} options;

typedef struct {
    size_t models, grades[GRADES];
    size_t several, seen[END_KINDS]; /* models with several attractors, and with each kind */
    double cpu, slowest, reference_cpu;
} tally;

static _Noreturn void give_up(const char *what)
{
    perror(what);
    exit(2);
}

static _Noreturn void refuse(const char *word)
{
    (void)fprintf(stderr, "audit: cannot use \"%s\"\n%s", word, usage);
    exit(2);
}

static unsigned long read_count(const char *text)
{
    char *end = NULL;
    const long value = strtol(text, &end, 10);
    if (*end != '\0' || value < 1) {
        refuse(text);
    }
    return (unsigned long)value;
}

static options read_options(int argc, char **argv)
{
    static const struct option known[] = {{"lvsim", required_argument, NULL, 'l'},
                                          {"family", required_argument, NULL, 'f'},
                                          {"first", required_argument, NULL, '1'},
                                          {"count", required_argument, NULL, 'n'},
                                          {"timeout", required_argument, NULL, 't'},
                                          {"keep", required_argument, NULL, 'k'},
                                          {"strict", no_argument, NULL, 's'},
                                          {"help", no_argument, NULL, 'h'},
                                          {NULL, 0, NULL, 0}};
    options o = {.program = "lvsim", .family = "small", .first = 1, .count = 20, .timeout = 30};
    for (int letter; (letter = getopt_long(argc, argv, "", known, NULL)) != -1;) {
        switch (letter) {
        case 'l':
            o.program = optarg;
            break;
        case 'f':
            o.family = optarg;
            break;
        case '1':
            o.first = read_count(optarg);
            break;
        case 'n':
            o.count = read_count(optarg);
            break;
        case 't':
            o.timeout = read_count(optarg);
            break;
        case 'k':
            o.folder = optarg;
            break;
        case 's':
            o.is_strict = true;
            break;
        case 'h':
            (void)fputs(usage, stdout);
            exit(0);
        default:
            refuse(argv[optind - 1]);
        }
    }
    if (optind < argc) {
        refuse(argv[optind]);
    }
    return o;
}

static bool is_chosen(const options *o, const family *kind)
{
    return strcmp(o->family, kind->name) == 0 || strcmp(o->family, "all") == 0 ||
           (strcmp(o->family, "small") == 0 && !kind->is_large);
}

static void save(const model *m, const char *path)
{
    FILE *file = fopen(path, "w");
    if (file == NULL) {
        give_up(path);
    }
    model_write(m, file);
    if (ferror(file) || fclose(file) != 0) {
        give_up(path);
    }
}

static void report_failure(const options *o, const char *name, const judgement *j)
{
    (void)fprintf(stderr, "%s: %s: %s\n", name, grade_names[j->grade], j->why);
    if (o->folder != NULL) {
        char path[PATH_SIZE];
        (void)snprintf(path, sizeof path, "%s/why.txt", o->folder);
        FILE *file = fopen(path, "a");
        if (file == NULL ||
            fprintf(file, "%s: %s: %s\n", name, grade_names[j->grade], j->why) < 0 ||
            fclose(file) != 0) {
            give_up(path);
        }
    }
}

static tally audit_model(const options *o, const char *folder, size_t kind, unsigned long seed,
                         gsl_rng *rng)
{
    static model m;
    static verdict said;
    char name[64], path[PATH_SIZE];
    (void)snprintf(name, sizeof name, "%s-%lu.json", families[kind].name, seed);
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    gsl_rng_set(rng, seed * FAMILY_COUNT + kind);
    model_draw(&m, &families[kind], rng);
    save(&m, path);

    tally one = {.models = 1};
    judgement j = {.grade = GRADE_RIGHT};
    const run_status status =
        ask_lvsim(o->program, path, (unsigned)o->timeout, &m, &said, &one.cpu);
    const clock_t start = clock();
    if (status == RUN_ANSWERED) {
        check_logic(&m, &said, &j);
        check_orbits(&m, &said, rng, &j);
        one.several = said.claim_count > 1;
    } else if (status == RUN_TIMED_OUT) {
        find(&j, GRADE_UNDETERMINED, "no answer in %lu s", o->timeout);
    } else {
        find(&j, GRADE_WRONG, "lvsim failed, or its output could not be read");
    }
    one.reference_cpu = (double)(clock() - start) / CLOCKS_PER_SEC;
    one.slowest = one.cpu;
    one.grades[j.grade] = 1;
    for (size_t k = 0; k < END_KINDS; k++) {
        one.seen[k] = j.has_seen[k];
    }
    if (j.grade != GRADE_RIGHT) {
        report_failure(o, name, &j);
    }
    if (j.grade == GRADE_RIGHT || o->folder == NULL) {
        (void)remove(path);
    }
    return one;
}

static void add(tally *sum, const tally *part)
{
    sum->models += part->models;
    sum->several += part->several;
    for (size_t k = 0; k < GRADES; k++) {
        sum->grades[k] += part->grades[k];
    }
    for (size_t k = 0; k < END_KINDS; k++) {
        sum->seen[k] += part->seen[k];
    }
    sum->cpu += part->cpu;
    sum->reference_cpu += part->reference_cpu;
    sum->slowest = part->slowest > sum->slowest ? part->slowest : sum->slowest;
}

static void print_header(void)
{
    printf("| Family | Models | Right | Wrong | Undetermined | Unchecked | lvsim, ms each | "
           "Slowest, s | Reference, ms each | Several attractors | Cycle | Heteroclinic | Torus | "
           "Chaos | Unbounded |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n");
}

static void print_row(const char *name, const tally *t)
{
    const double to_ms_each = 1000 / (double)t->models;
    printf("| %s | %zu | %zu | %zu | %zu | %zu | %.1f | %.2f | %.1f ", name, t->models,
           t->grades[GRADE_RIGHT], t->grades[GRADE_WRONG], t->grades[GRADE_UNDETERMINED],
           t->grades[GRADE_UNCHECKED], t->cpu * to_ms_each, t->slowest,
           t->reference_cpu * to_ms_each);
    printf("| %zu | %zu | %zu | %zu | %zu | %zu |\n", t->several, t->seen[END_CYCLE],
           t->seen[END_HETEROCLINIC], t->seen[END_TORUS], t->seen[END_CHAOS],
           t->seen[END_UNBOUNDED]);
    (void)fflush(stdout);
}

static tally audit_families(const options *o, const char *folder)
{
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    tally all = {0};
    for (size_t kind = 0; kind < FAMILY_COUNT; kind++) {
        if (!is_chosen(o, &families[kind])) {
            continue;
        }
        if (all.models == 0) {
            print_header();
        }
        tally sum = {0};
        for (unsigned long seed = o->first; seed < o->first + o->count; seed++) {
            const tally one = audit_model(o, folder, kind, seed, rng);
            add(&sum, &one);
        }
        print_row(families[kind].name, &sum);
        add(&all, &sum);
    }
    gsl_rng_free(rng);
    return all;
}

int main(int argc, char **argv)
{
    const options o = read_options(argc, argv);
    char scratch[] = "/tmp/lvsim-audit-XXXXXX";
    if (o.folder != NULL ? mkdir(o.folder, 0777) != 0 && errno != EEXIST
                         : mkdtemp(scratch) == NULL) {
        give_up(o.folder != NULL ? o.folder : scratch);
    }
    const tally all = audit_families(&o, o.folder != NULL ? o.folder : scratch);
    if (o.folder == NULL) {
        (void)rmdir(scratch);
    }
    if (all.models == 0) {
        refuse(o.family);
    }
    if (all.models > o.count) {
        print_row("all", &all);
    }
    return o.is_strict && all.grades[GRADE_RIGHT] < all.models;
}
