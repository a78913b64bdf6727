/* What all commands share: words, options, help and output files. */
#include "support/test.h"

#include <string.h>

#define MODEL "examples/competition.json"

static void bad_usage_is_refused_with_a_fix(void **state)
{
    static const char *const cases[][2] = {
        {"", "a command is missing"},
        {"chek " MODEL, "did you mean \"check\"?"},
        {MODEL, "did you mean \"lvsim run " MODEL "\"?"},
        {"xyzzy", "lists the commands"},
        {"help xyzzy", "unknown command"},
        {"run", "a file is missing"},
        {"run absent.json", "absent.json"},
        {"run " MODEL " K=1", "--set"},
        {"run " MODEL " --digit 3", "did you mean \"--digits\"?"},
        {"run " MODEL " -z", "lvsim run --help"},
        {"run " MODEL " --digits", "needs a value"},
        {"run " MODEL " --digits 18", "from 1 to"},
        {"run " MODEL " --digits 2.5", "whole number"},
        {"run " MODEL " --digits 2 --digits 3", "given twice"},
        {"run " MODEL " --log10=yes", "takes no value"},
        {"run " MODEL " --format xml", "csv|json"},
        {"run " MODEL " -o out.png", "--plot"},
        {"convert " MODEL " --to glv -o out.csv", "writes json, not csv"},
        {"run " MODEL " --set K", "NAME=VALUE"},
        {"run " MODEL " --set K=-1", "--set K=-1: K1 is -1"},
        {"run " MODEL " --set K=[1,", "ends early"},
        {"run " MODEL " --set alpah12=1", "did you mean \"alpha12\"?"},
        {"run " MODEL " --set aurelia=1", "did you mean \"initial.aurelia\"?"},
        {"run " MODEL " --set end=1", "did you mean \"time.end\"?"},
        {"run " MODEL " --set time.edn=1", "did you mean \"time.end\"?"},
        {"run " MODEL " --set initial.aurelai=1", "did you mean \"aurelia\"?"},
        {"example competiton", "did you mean \"competition\"?"},
        {"example xyzzy", "lists them"},
        {"example --set K=1", "needs an example"},
        {"example logistic --set K=0", "must be positive"},
        {"example logistic -o out.csv", "json, not csv"},
        {"run " MODEL " -o out.gp --plot out.gp", "both name out.gp"},
        {"fit " MODEL " counts.csv --save out.json -o out.json", "both name out.json"},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        assert_refused(shell("lvsim %s", cases[k][0]), cases[k][1]);
    }
}

static void settings_apply_in_order_over_the_file(void **state)
{
    const cJSON *model = parse_json(
        output_of("lvsim check examples/seasons.json --format=json --set K2=1 --set 'K=[3,4]' "
                  "--set r2='2*r1' --set initial=7 --set initial.N2=8 --set 'time.at=[1,2,9]' "
                  "--set time.end=5 --set solver.method=msbdf --set space.cells=10"));
    assert_exact(json_number(model, "parameters/K/0"), 3);
    assert_exact(json_number(model, "parameters/K/1"), 4);
    assert_string_equal(json_string(model, "parameters/r/1"), "2*r1");
    assert_int_equal(json_count(model, "parameters"), 3); /* K0 and eps went with the formula */
    assert_exact(json_number(model, "initial/N1"), 7);
    assert_exact(json_number(model, "initial/N2"), 8);
    assert_int_equal(json_count(model, "time/at"), 2);
    assert_string_equal(json_string(model, "solver/method"), "msbdf");
    assert_exact(json_number(model, "space/cells"), 10);
}

static void the_extension_picks_the_format(void **state)
{
    assert_string_equal(output_of("lvsim run -oout.JSON -- " MODEL " && head -c1 out.JSON"), "{");
    assert_string_equal(output_of("lvsim run " MODEL " -o out.txt && head -c2 out.txt"), "t,");
    assert_string_equal(
        output_of("lvsim run " MODEL " -o out.json --format csv && head -c2 out.json"), "t,");
    assert_string_equal(
        output_of("lvsim stochastic " MODEL " --seed 1 -o out.txt && head -c12 out.txt"),
        "replicate,t,");
}

/* Whether or not a command has text, a .txt file takes that or else its usual format. */
static void every_command_fills_a_txt_file(void **state)
{
    static const char *const lines[][2] = {
        {"run " MODEL, "csv"},
        {"sweep examples/holling2.json --vary K=1:4:3", "csv"},
        {"phase examples/competition.json --orbits 0", "csv"},
        {"spread examples/invasion-front.json --set time.end=1", "csv"},
        {"spread examples/invasion-front.json --set time.end=1 --speed", "csv"},
        {"convert examples/competition.json --to glv", "json"},
        {"equilibria examples/competition.json", "text"},
        {"invade examples/competition.json", "text"},
        {"bifurcate examples/holling2.json --vary K=1:2", "text"},
        {"stochastic examples/competition.json --seed 1 --set time.end=1 --summary", "text"},
    };
    for (size_t k = 0; k < LV_COUNT(lines); k++) {
        output_of("lvsim %s -o any.txt && lvsim %s --format %s | cmp - any.txt", lines[k][0],
                  lines[k][0], lines[k][1]);
    }
}

static void example_takes_the_shared_options(void **state)
{
    assert_contains(output_of("lvsim example --format csv"), "\nlogistic,Logistic growth\n");
    assert_string_equal(json_string(parse_json(output_of("lvsim example --format json")), "0/name"),
                        "allee");
    assert_exact(
        json_number(parse_json(output_of("lvsim example logistic --set K=7")), "parameters/K"), 7);
}

static void a_fixed_column_gives_way_to_a_species(void **state)
{
    static const char *const cases[][3] = {
        {"status", "sweep m.json --vary K=1", "K,status,y,status_\n"},
        {"survivors", "sweep m.json --vary K=1 --report outcome --format json", "\"survivors_\""},
        {"replicate", "stochastic m.json --seed 1", "replicate_,t,replicate,y\n"},
        {"position", "spread m.json", "t,position_,position,y\n"},
        {"id", "phase m.json", "curve,id_,id,y\n"},
        {"kind", "bifurcate m.json --vary K=1:2", "branch,kind_,K,kind,y,"},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        write_file("m.json", quoted("{'model':'competition','species':['%s','y'],'initial':1,"
                                    "'parameters':{'r':1,'K':2,'alpha':0.5},'time':{'at':[1]},"
                                    "'space':{'length':1,'cells':4,'diffusion':1}}",
                                    cases[k][0]));
        assert_contains(output_of("lvsim %s", cases[k][1]), cases[k][2]);
    }
}

static void inputs_are_never_overwritten(void **state)
{
    write_file("r.csv", "r\n1\n2\n");
    write_file("m.json", quoted("{'model':'glv','parameters':{'r':{'csv':'r.csv'},'A':-1},"
                                "'initial':1,'time':{'end':1}}"));
    assert_refused(shell("lvsim run m.json -o ./m.json"), "would overwrite an input");
    assert_refused(shell("lvsim run - -o m.json < m.json"), "would overwrite an input");
    assert_refused(shell("lvsim run m.json -o r.csv"), "would overwrite an input");
    assert_string_equal(output_of("cat r.csv"), "r\n1\n2\n");
}

static void every_command_has_help_a_manual_and_completions(void **state)
{
    assert_contains(output_of("lvsim --version"), "lvsim " LV_VERSION);
    const char *names =
        output_of("lvsim --help | sed -n '/^Commands/,/^$/s/^  \\([a-z][a-z]*\\) .*/\\1/p'");
    const char *manual = output_of("lvsim help man");
    const char *zsh = output_of("lvsim help zsh");
    assert_contains(names, "run\n");
    for (; *names != '\0'; names += strcspn(names, "\n") + 1) {
        const char *name = quoted("%.*s", (int)strcspn(names, "\n"), names);
        const char *help = output_of("lvsim %s --help", name);
        assert_contains(help, quoted("Usage: lvsim %s ", name));
        assert_contains(help, "Examples:");
        assert_string_equal(help, output_of("lvsim help %s", name));
        assert_contains(manual, quoted(".SS 'lvsim %s ", name));
        assert_contains(zsh, quoted("\n%s)\n", name));
    }
    static const char *const completions[][2] = {{"exa", "example\n"},
                                                 {"run --fo", "--format\n"},
                                                 {"run --format j", "json\n"},
                                                 {"example hol", "holling2\n"}};
    for (size_t k = 0; k < LV_COUNT(completions); k++) {
        assert_string_equal(
            output_of("lvsim help bash > c.bash; bash -c '. ./c.bash; COMP_WORDS=(lvsim %s); "
                      "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _lvsim; echo ${COMPREPLY[@]}'",
                      completions[k][0]),
            completions[k][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_usage_is_refused_with_a_fix),
        cmocka_unit_test(settings_apply_in_order_over_the_file),
        cmocka_unit_test(the_extension_picks_the_format),
        cmocka_unit_test(every_command_fills_a_txt_file),
        cmocka_unit_test(example_takes_the_shared_options),
        cmocka_unit_test(a_fixed_column_gives_way_to_a_species),
        cmocka_unit_test(inputs_are_never_overwritten),
        cmocka_unit_test(every_command_has_help_a_manual_and_completions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
