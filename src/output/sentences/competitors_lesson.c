/* The worked example for two competitors. */
#include "model/rounding.h"
#include "output/sentences/lesson.h"

#include <string.h>

static const char *const sigma_names[] = {"sigma1", "sigma2"};

/* "sigma1 = alpha12*K2/K1 = 0.5*80/100 = 0.4 < 1" */
static const char *inequality(lv_lesson *self, const lv_competitors *pair, size_t i, bool in_full)
{
    const char *letters = self->letters[LV_TERM_SIGMA1 + i];
    const bool named = strcmp(letters, sigma_names[i]) == 0;
    const double sigma = pair->sign[i] == 0 ? 1 : pair->sigma[i];
    const char *value =
        in_full ? lv_lesson_evaluate(self, letters, sigma)
                : lv_lesson_format(self, "%s = %s", letters, lv_lesson_number(self, sigma));
    static const char *const comparisons[] = {" < 1", "", " > 1"};
    /* The scaled form may still have a diagonal, and then sigma1 is only part of the ratio. */
    const bool renamed = !named && strstr(letters, "sigma") == NULL;
    return lv_lesson_format(self, "%s%s%s%s", renamed ? sigma_names[i] : "", renamed ? " = " : "",
                            value, comparisons[1 + pair->sign[i]]);
}

static void explain_invasion(lv_lesson *self, const lv_competitors *pair)
{
    static const char *const abilities[] = {"can invade", "only breaks even against",
                                            "cannot invade"};
    lv_text_add(&self->working,
                "Each species alone reaches its carrying capacity: %s for %s, and %s for %s. "
                "A rare species grows if its rival, at capacity, holds it back less than its own "
                "kind would:\n",
                lv_lesson_number(self, pair->K[0]), self->names[0],
                lv_lesson_number(self, pair->K[1]), self->names[1]);
    for (size_t i = 0; i < 2; i++) {
        lv_text_add(&self->working, "  %s, so %s %s %s\n", inequality(self, pair, i, true),
                    self->names[i], abilities[1 + pair->sign[i]], self->names[1 - i]);
    }
}

static void give_reason(lv_lesson *self, const lv_competitors *pair, const char *conclusion)
{
    self->reason = lv_lesson_format(self, "%s and %s, so %s.", inequality(self, pair, 0, false),
                                    inequality(self, pair, 1, false), conclusion);
}

static const char *crossing(lv_lesson *self, const lv_competitors *pair, double N[2])
{
    lv_competitors_interior(pair, N);
    return lv_lesson_format(self, "  (K1*(1 - sigma1), K2*(1 - sigma2))/(1 - sigma1*sigma2) = %s",
                            lv_lesson_point(self, N));
}

static const char *victory(lv_lesson *self, const lv_competitors *pair, size_t winner)
{
    return lv_lesson_format(self, "%s wins and settles at %s, and %s dies out", self->names[winner],
                            lv_lesson_number(self, pair->K[winner]), self->names[1 - winner]);
}

static void coexist(lv_lesson *self, const lv_competitors *pair)
{
    double N[2];
    lv_text_add(&self->working,
                "Neither can exclude the other, and two competitors cannot cycle (Dulac's "
                "criterion). So every start with both ends where the nullclines cross:\n%s\n",
                crossing(self, pair, N));
    give_reason(self, pair,
                lv_lesson_format(self, "each can invade the other: %s and %s coexist at %s",
                                 self->names[0], self->names[1], lv_lesson_point(self, N)));
    lv_lesson_give_fate(self,
                        lv_lesson_format(self, "they settle at %s", lv_lesson_point(self, N)));
}

static void one_wins(lv_lesson *self, const lv_competitors *pair)
{
    const char *winner = self->names[pair->winner], *loser = self->names[1 - pair->winner];
    lv_text_add(&self->working,
                "The nullcline of %s lies outside that of %s, so %s wins from every start with "
                "both.\n",
                winner, loser, winner);
    if (pair->sign[1 - pair->winner] == 0) {
        lv_text_add(&self->working,
                    "They touch on the axis, so one eigenvalue is zero: %s dwindles as 1/t, not "
                    "exponentially.\n",
                    loser);
    } else if (pair->sign[pair->winner] == 0) {
        lv_text_add(&self->working,
                    "They touch on the axis, so one eigenvalue is zero: a rare %s gains only "
                    "slowly at first.\n",
                    winner);
    }
    give_reason(self, pair, lv_lesson_format(self, "%s excludes %s", winner, loser));
    lv_lesson_give_fate(self, victory(self, pair, pair->winner));
}

static void bistable(lv_lesson *self, const lv_competitors *pair)
{
    double N[2];
    lv_text_add(&self->working,
                "Whichever is established keeps the other out. The nullclines cross at a saddle,\n"
                "%s\nand the orbits that run into it, the separatrix, divide the starts between "
                "the two winners.\n",
                crossing(self, pair, N));
    give_reason(self, pair, "neither can invade the other, and the start decides which wins");
    if (self->form->start == NULL) {
        return;
    }
    const lv_side side = self->form->side;
    if (side == LV_SIDE_NEITHER) {
        lv_lesson_give_fate(
            self, lv_lesson_format(self,
                                   "which is on the separatrix, they approach the saddle %s; the "
                                   "least disturbance would decide for one",
                                   lv_lesson_point(self, N)));
    } else if (side != LV_SIDE_TOO_CLOSE) {
        const double divide = self->form->separatrix;
        lv_lesson_distinguish(self, divide, self->form->start[1]);
        lv_text_add(&self->working,
                    "At %s = %s the separatrix has %s = %s, so the start is %s it.\n",
                    self->names[0], lv_lesson_number(self, self->form->start[0]), self->names[1],
                    lv_lesson_number(self, divide), side == LV_SIDE_FIRST ? "below" : "above");
        lv_lesson_give_fate(self, victory(self, pair, side));
    }
}

static void neutral(lv_lesson *self, const lv_competitors *pair)
{

    const char *line = lv_lesson_format(self, "%s/%s + %s/%s = 1", self->names[0],
                                        lv_lesson_number(self, pair->K[0]), self->names[1],
                                        lv_lesson_number(self, pair->K[1]));
    lv_text_add(&self->working,
                "The two nullclines are one line, %s, and all of it is at rest. "
                "Along an orbit ln(%s)/r1 - ln(%s)/r2 never changes, which fixes the point that it "
                "reaches.\n",
                line, self->names[0], self->names[1]);
    give_reason(self, pair,
                lv_lesson_format(self,
                                 "the species are interchangeable, and come to rest anywhere on %s",
                                 line));
    if (self->form->start != NULL) {
        const char *end = lv_lesson_point(self, self->verdict->attractors->state);
        lv_lesson_give_fate(self, lv_lesson_format(self, "they come to rest at %s", end));
    }
}

static void unbounded(lv_lesson *self, const lv_competitors *pair)
{
    const double product = pair->sigma[0] * pair->sigma[1];
    lv_lesson_distinguish(self, product, 1);
    const char *excess =
        lv_lesson_format(self, "sigma1*sigma2 = %s >= 1", lv_lesson_number(self, product));
    lv_text_add(&self->working,
                "Both are negative: the two help each other. With %s the nullclines never meet.\n",
                excess);
    give_reason(
        self, pair,
        lv_lesson_format(
            self, "the two are mutualists; and with %s their help outruns their crowding", excess));
    lv_lesson_give_fate(self, "both grow without limit");
}

void lv_lesson_on_competitors(lv_lesson *self)
{
    static void (*const conclusions[])(lv_lesson *, const lv_competitors *) = {
        [LV_RIVALS_COEXIST] = coexist,     [LV_RIVALS_ONE_WINS] = one_wins,
        [LV_RIVALS_BISTABLE] = bistable,   [LV_RIVALS_NEUTRAL] = neutral,
        [LV_RIVALS_UNBOUNDED] = unbounded,
    };
    const lv_competitors *pair = &self->form->pair;
    lv_lesson_distinguish(self, pair->sigma[0], 1);
    lv_lesson_distinguish(self, pair->sigma[1], 1);
    explain_invasion(self, pair);
    conclusions[pair->rivalry](self, pair);
}
