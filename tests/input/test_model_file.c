/* Every way in which a model file is refused, and what the message says. */
#include "support/test.h"

#include "input/model/model_file.h"

#define LOGISTIC "'model':'logistic','parameters':{'r':1,'K':10}"
#define PAIR "'model':'competition','parameters':{'r':[1,1],'K':[9,8]"
#define CUSTOM "'equations':{'x':'-x'}"

typedef const char *const refusal[2];

static void assert_all_refused(const refusal *cases, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        lv_error err;
        lv_spec spec;
        lv_model model;
        if (lv_spec_parse(&spec, quoted("%s", cases[k][0]), "m.json", &err) &&
            lv_model_build(&model, &spec, &err)) {
            fail_msg("accepted: %s", cases[k][0]);
        }
        lv_spec_free(&spec);
        assert_int_equal(err.status, LV_BAD_INPUT);
        assert_contains(err.message, "m.json: ");
        assert_contains(err.message, quoted("%s", cases[k][1]));
    }
}

static void slips_of_syntax(void **state)
{
    static const refusal cases[] = {
        {"", "empty"},
        {"{\n  // note\n}", "line 2, column 3: JSON has no comments"},
        {"{'a':1 # note\n}", "no comments"},
        {"{'α':[1,2,\n]}", "line 1, column 10: JSON allows no trailing comma"},
        {"{“model”:1}", "column 2: this is a curly quote"},
        {"{'model”:1}", "column 8: this is a curly quote"},
        {"{'model”:'glv'}", "column 8: this is a curly quote"},
        {"{'a':−1}", "Unicode minus"},
        {"{'a':NaN}", "not a finite number"},
        {"{'a':1e999}", "too large to be finite: 1e999"},
        {"{'a':.5}", "as in 0.5"},
        {"{'a':0,5}", "a decimal mark is a point"},
        {"{'a':1/3}", "a formula goes in double quotes"},
        {"{'a':K}", "a name or a formula goes in double quotes"},
        {"{a:1}", "a key in double quotes"},
        {"{'a' 1}", "a colon"},
        {"{'a':1 'b':2}", "a comma"},
        {"{'a':[1", "ends early"},
        {"{'a':'b}", "no closing quote"},
        {"{'a':'C:\\data'}", "backslash"},
        {"{'a':'b\\u0000c'}", "cannot hold"},
        {"{'a':'\001'}", "control character"},
        {"{'a':'\\ud800'}", "half of a character"},
        {"{'a':'\\udc00'}", "half of a character"},
        {"{'\\ud83d\\udc07':1}", "unknown key \"\U0001F407\""},
        {"{'a':'caf\xE9'}", "column 10: this text is not UTF-8"},
        {"{'a':0.00000000000000000000000000000000000000000000000000000000000001}", "63 characters"},
        {"{} {}", "more text"},
        {"[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "limit on depth"},
    };
    assert_all_refused(cases, LV_COUNT(cases));
}

static void keys_and_kinds(void **state)
{
    static const refusal cases[] = {
        {"[1]", "expected an object"},
        {"{}", "'model' is missing"},
        {"{'Model':'glv'}", "unknown key 'Model'; did you mean 'model'?"},
        {"{'model':'holing2'}", "did you mean 'holling2'?"},
        {"{'model':3}", "model: expected text in double quotes, but found 3"},
        {"{'version':2,'new':1}", "of version 2"},
        {"{" LOGISTIC ",'model':'glv'}", "the key 'model' is repeated"},
        {"{'parameters':{'K':1,'K':2}}", "parameters: the key 'K' is repeated"},
        {"{'parameters':{'K':true}}",
         "parameters.K: expected a number or a formula, but found true"},
        {"{'parameters':{'K':[]}}", "an empty array"},
        {"{'parameters':{'K':{'file':'a'}}}", "needs 'csv'"},
        {"{'parameters':{'K':{'csv':'absent.csv'}}}", "absent.csv"},
        {"{'parameters':{'K':{'csv':'a','row':1,'column':'b'}}}", "not both"},
        {"{'parameters':{'A':[[1,2],[3]]}}", "row 2 has length 1"},
        {"{'parameters':{'A':[[1,2],3]}}", "each row of the matrix"},
        {"{'parameters':{'A':{'random':'gauss','sd':1}}}", "unknown distribution"},
        {"{'parameters':{'A':{'random':'normal'}}}", "'sd' is missing"},
        {"{'parameters':{'A':{'random':'normal','sd':1,'connectance':2}}}", "from 0 to 1"},
        {"{'parameters':{'A':{'random':'normal','sd':1,'seed':0.5}}}", "whole number"},
        {"{'parameters':{'A':{'random':'lognormal','sd':1}}}", "not of their logarithms"},
        {"{'species':[]}", "species: expected a list of names"},
        {"{'species':5001}", "limit of 5000"},
        {"{'signed':'x'}", "a list of names"},
        {"{'events':{}}", "events: expected a list"},
        {"{'let':{'a':[1]}}", "let.a: expected one number"},
    };
    assert_all_refused(cases, LV_COUNT(cases));
}

static void species_and_equations(void **state)
{
    static const refusal cases[] = {
        {"{" LOGISTIC ",'species':['a','b']}", "there are 2, but this 'logistic' model has 1"},
        {"{" LOGISTIC ",'species':['t']}", "stands for time"},
        {"{" LOGISTIC ",'species':['']}", "name number 1"},
        {"{" PAIR "},'species':['a','a']}", "'a' appears twice"},
        {"{" LOGISTIC "," CUSTOM "}", "has its own equations"},
        {"{" LOGISTIC ",'add':{'n':'1'}}", "add.n: unknown species 'n'; did you mean 'N'?"},
        {"{'model':'custom'}", "either 'equations' or 'reactions'"},
        {"{'model':'consumer-resource'}", "give c as a matrix"},
        {"{" CUSTOM ",'species':['x','y']}", "none for the species 'y'"},
        {"{" CUSTOM ",'species':2}", "the equations have 1"},
        {"{" CUSTOM ",'signed':['y']}", "signed: unknown species 'y'"},
        {"{'equations':{'x':'rate*x'},'parameters':{'rte':1}}",
         "equations.x: unknown name 'rate'; did you mean 'rte'?"},
        {"{'equations':{'x':'b*x'}}", "give it a value"},
        {"{'equations':{'x':'r*x'},'parameters':{'r':[1,2]}}", "name an element, such as r1"},
        {"{'equations':{'x':'1/0'}}", "not a finite number"},
        {"{'equations':{'x':null}}", "found null"},
        {"{'equations':{'x':[1,2]}}", "expected a formula"},
        {"{'equations':{'x':'a'},'let':{'a':'b','b':'a'}}", "let.b: 'a' is circular"},
        {"{" CUSTOM ",'let':{'x':1}}", "already stands for a species"},
        {"{" LOGISTIC ",'let':{'K':1}}", "is a parameter"},
        {"{'reactions':[{'change':{'x':1}}]}", "reactions[1]: 'rate' is missing"},
        {"{'reactions':[{'change':{},'rate':1}]}", "an empty object"},
        {"{'reactions':[{'change':{'x':'a'},'rate':1}]}",
         "reactions[1].change.x: expected a number"},
    };
    assert_all_refused(cases, LV_COUNT(cases));
}

static void parameters(void **state)
{
    static const refusal cases[] = {
        {"{" PAIR ",'alpah12':1,'alpha21':1}}",
         "unknown parameter 'alpah12'; did you mean 'alpha12'?"},
        {"{" PAIR ",'alpha':1,'K3':1}}", "K is a vector of 2, with elements K1 to K2"},
        {"{" PAIR ",'alpha':1,'zeta':1}}", "unused"},
        {"{" PAIR ",'alpha':1,'sigma':1}}", "cannot also have sigma"},
        {"{" PAIR ",'alpha12':1}}", "missing parameter 'alpha21'"},
        {"{" PAIR "}}", "missing parameter 'alpha' (competition coefficient); give it, or 'sigma'"},
        {"{" PAIR ",'alpha':[1,2]}}", "expected a 2 by 2 matrix, but found a vector of 2"},
        {"{" PAIR ",'alpha':[[0,1],[1,1]]}}", "alpha11 is 0, but must be positive"},
        {"{" PAIR ",'alpha':1,'K2':-5}}", "parameters.K2: K2 is -5, but must be positive"},
        {"{" PAIR ",'alpha':1,'K2':[1,2]}}", "expected one number"},
        {"{" PAIR ",'alpha':1,'alpha12':1,'alpha1_2':2}}", "the same element as alpha12"},
        {"{" PAIR ",'alpha':1,'K2':'K1 - 10'}}", "K2 is -1, but must be positive; it is given by"},
        {"{" PAIR ",'alpha':1,'K2':'N1'}}", "depends on a species"},
        {"{" PAIR ",'alpha':1,'K2':'2*'}}", "parameters.K2: column 3"},
        {"{" PAIR ",'alpha':'K'}}", "K is a vector of 2, where a 2 by 2 matrix is needed"},
        {"{" PAIR ",'alpha':{'random':'normal','sd':1},'alpha12':1}}", "drawn at random"},
        {"{'model':'logistic','parameters':{'r':1,'K':{'random':'normal','mean':-9,'sd':1}}}",
         "in this draw: K is"},
        {"{'model':'logistic','parameters':{'r':-1,'K':1}}", "r is -1, but must not be negative"},
        {"{'model':'logistic','parameters':{'r':1,'k':1}}", "did you mean 'K'?"},
        {"{" CUSTOM ",'parameters':{'t':1}}", "stands for time"},
    };
    assert_all_refused(cases, LV_COUNT(cases));
}

static void experiments(void **state)
{
    static const refusal cases[] = {
        {"{" CUSTOM ",'initial':[-1]}", "the initial value of x is -1"},
        {"{" CUSTOM ",'initial':[1,2]}", "each of the 1 species"},
        {"{" CUSTOM ",'initial':{'x':'a'}}", "initial.x: unknown name 'a'"},
        {"{" CUSTOM ",'initial':{'X':1}}", "did you mean 'x'?"},
        {"{" CUSTOM ",'signed':['x'],'extinction_threshold':{'x':1}}", "no extinction threshold"},
        {"{" CUSTOM ",'time':{'end':0}}", "must be after time.start"},
        {"{" CUSTOM ",'time':{'start':-1e308,'end':1e308}}", "too long"},
        {"{" CUSTOM ",'time':{'end':'soon'}}", "time.end: unknown name 'soon'"},
        {"{" CUSTOM ",'time':{'step':0}}", "time.step is 0, but must be positive"},
        {"{" CUSTOM ",'time':{'stop':1}}", "time: unknown key 'stop'"},
        {"{" CUSTOM ",'time':{'at':[2,1]}}", "1 follows 2"},
        {"{" CUSTOM ",'time':{'at':[-1]}}", "before time.start"},
        {"{" CUSTOM ",'time':{'at':[3],'end':2}}", "after time.end"},
        {"{" CUSTOM ",'time':{'at':[1],'step':1}}", "not both"},
        {"{" CUSTOM ",'time':{'at':[[1]]}}", "a list of numbers"},
        {"{" CUSTOM ",'solver':{'method':'rk8'}}", "unknown method 'rk8'"},
        {"{" CUSTOM ",'solver':{'method':8}}", "the name of a method"},
        {"{" CUSTOM ",'solver':{'rtol':1e-20}}", "from 1e-15"},
        {"{" CUSTOM ",'solver':{'max_steps':1.5}}", "whole number"},
        {"{" CUSTOM ",'events':[{'set':{'x':1}}]}", "events[1]: 'at' is missing"},
        {"{" CUSTOM ",'events':[{'at':1,'until':2,'set':{'x':1}}]}", "needs 'every'"},
        {"{" CUSTOM ",'events':[{'at':1,'every':0,'set':{'x':1}}]}", "every is 0"},
        {"{" CUSTOM ",'events':[{'at':3,'every':1,'until':2,'set':{'x':1}}]}", "before at"},
        {"{" CUSTOM ",'events':[{'at':'x','set':{'x':1}}]}", "not on t or species"},
        {"{" CUSTOM ",'events':[{'at':1,'set':{'x':-1}}]}", "events[1].set.x: x is -1"},
        {"{" LOGISTIC ",'events':[{'at':1,'set':{'K':0}}]}", "K is 0"},
        {"{" LOGISTIC ",'events':[{'at':1,'set':{'k':1}}]}", "did you mean 'K'?"},
        {"{" CUSTOM ",'space':{'cells':2.5}}", "whole number"},
        {"{" CUSTOM ",'space':{'diffusion':-1}}", "must not be negative"},
        {"{" CUSTOM ",'space':{'introduce':{'x':{'from':2,'to':1,'value':1}}}}", "less than to"},
        {"{" CUSTOM ",'space':{'length':1,'introduce':{'x':{'from':2,'to':3,'value':1}}}}",
         "outside the space"},
    };
    assert_all_refused(cases, LV_COUNT(cases));
}

static void a_species_missing_from_a_table_is_named(void **state)
{
    const char *path = write_file("r.csv", "species,r\nBlautia,1\nOther,2\n");
    const refusal one = {quoted("{'model':'glv','species':['Blautai','Other'],'parameters':{'A':-1,"
                                "'r':{'csv':'%s'}}}",
                                path),
                         "for the species 'Blautai'"};
    assert_all_refused(&one, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slips_of_syntax),
        cmocka_unit_test(keys_and_kinds),
        cmocka_unit_test(species_and_equations),
        cmocka_unit_test(parameters),
        cmocka_unit_test(experiments),
        cmocka_unit_test(a_species_missing_from_a_table_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
