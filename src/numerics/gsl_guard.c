#include "numerics/gsl_guard.h"

static _Thread_local jmp_buf *guard;
static _Thread_local bool ran_out;

static void on_error(const char *reason, const char *file, int line, int code)
{
    (void)reason;
    (void)file;
    (void)line;
    ran_out = ran_out || code == GSL_ENOMEM;
    if (code == GSL_ENOMEM && guard != NULL) {
        longjmp(*guard, 1);
    }
}

void lv_gsl_guard_install(void)
{
    gsl_set_error_handler(on_error);
}

bool lv_gsl_ran_out(void)
{
    const bool answer = ran_out;
    ran_out = false;
    return answer;
}

void lv_gsl_guard_set(jmp_buf *exit)
{
    guard = exit;
}
