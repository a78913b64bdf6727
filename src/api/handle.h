/* What stands behind the public model. */
#ifndef LV_API_HANDLE_H
#define LV_API_HANDLE_H

#include "model/system.h"

#include <locale.h>
#include <lvsim/lvsim.h>

#ifdef __APPLE__
#include <xlocale.h>
#endif

struct lvsim_model {
    lv_model model;
    lv_system system;
};

/* Zeroed memory for a handle, to be passed to free(); or NULL, with `err` filled in. */
void *lv_handle_allocate(size_t size, lv_error *err);

/* Begins a call that may read or write numbers. cJSON and printf follow the locale, so this thread
 * is put in the C locale. */
locale_t lv_handle_enter(void);

/* Ends it. Returns `ok`, unless GSL ran out of memory meanwhile. */
LV_MUST bool lv_handle_leave(locale_t callers, bool ok, lv_error *err);

#endif
