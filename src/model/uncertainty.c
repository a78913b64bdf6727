#include "model/uncertainty.h"

const char *const lv_loss_names[LV_LOSS_COUNT] = {"linear", "log", "poisson", "negative-binomial",
                                                  "proportions"};
