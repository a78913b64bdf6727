/* Calls every function of the public header, and prints what it learns as CSV. */
#include <lvsim/lvsim.h>
#include <stdio.h>

_Static_assert(LV_OK == 0 && LV_FAILED == 1 && LV_BAD_INPUT == 2, "the exit codes");
_Static_assert(LV_MESSAGE_SIZE >= 1024, "the room for a message");

static bool show_run(const lvsim_model *model, lv_error *err)
{
    lvsim_run *run = lvsim_run_start(model, err);
    double t = 0;
    for (const double *state = NULL;
         run != NULL && (state = lvsim_run_next(run, &t, err)) != NULL;) {
        for (size_t i = 0; i < lvsim_model_species_count(model); i++) {
            printf("%s at %g,%.10g\n", lvsim_model_species(model, i), t, state[i]);
        }
    }
    lvsim_run_free(run);
    return err->status == LV_OK;
}

static bool show_equilibria(lvsim_model *model, lv_error *err)
{
    lvsim_equilibria *found = lvsim_equilibria_find(model, err);
    if (found == NULL) {
        return false;
    }
    printf("search,%s\n", lvsim_equilibria_search(found));
    for (size_t k = 0; k < lvsim_equilibria_count(found); k++) {
        const double *state = lvsim_equilibria_state(found, k);
        printf("type,%s\nstability,%s\ndimension,%zu\nfirst,%.10g\nsecond,%.10g\n",
               lvsim_equilibria_type(found, k), lvsim_equilibria_stability(found, k),
               lvsim_equilibria_dimension(found, k), state[0], state[1]);
    }
    lvsim_equilibria_free(found);
    return true;
}

static bool show_verdict(lvsim_model *model, lv_error *err)
{
    lvsim_verdict *verdict = lvsim_classify(model, err);
    const bool *survivors = verdict != NULL ? lvsim_verdict_survivors(verdict) : NULL;
    if (survivors != NULL) {
        printf("outcome,%s\nbasis,%s\nhas a reason,%d\nfirst survives,%d\nsecond survives,%d\n",
               lvsim_verdict_outcome(verdict), lvsim_verdict_basis(verdict),
               lvsim_verdict_reason(verdict)[0] != '\0', survivors[0], survivors[1]);
    }
    lvsim_verdict_free(verdict);
    return survivors != NULL;
}

static void show_parsing(const char *text)
{
    lv_error err = {LV_OK, ""};
    lvsim_model *model = lvsim_model_parse(text, &err);
    const lv_status status = model != NULL ? LV_OK : err.status;
    printf("status,%d\nhas a message,%d\n", (int)status, model == NULL && err.message[0] != '\0');
    lvsim_model_free(model);
}

int main(void)
{
    printf("what,value\nhas a version,%d\n", lvsim_version()[0] != '\0');
    show_parsing("{\"model\": \"logistic\", \"parameters\": {\"r\": 1, \"K\": 2}}");
    show_parsing("{\"model\": \"logistic\", \"parameters\": {\"r\": 1, \"K\": -2}}");

    lv_error err = {LV_OK, ""};
    lvsim_model *model = lvsim_model_load("examples/competition.json", &err);
    const bool ok = model != NULL && lvsim_model_set(model, "alpha12", 1.5, &err) &&
                    lvsim_model_set(model, "time.step", 25, &err) && show_run(model, &err) &&
                    show_equilibria(model, &err) && show_verdict(model, &err);
    if (!ok) {
        fprintf(stderr, "%s\n", err.message);
    }
    lvsim_model_free(model);
    return ok ? 0 : 1;
}
