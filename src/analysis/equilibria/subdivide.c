/* Finding all the roots in a region by dividing it until each piece holds one or none. */
#include "analysis/equilibria/krawczyk.h"
#include "analysis/equilibria/roots.h"

#include <string.h>

enum {
    MOST_STATES = 12,
    MOST_STEPS = 20000, /* on the tapes */
    MOST_ROOTS = 4096,
    FIRST_NEWTON = 64,     /* boxes on a face, after which to look for a continuum */
    AFTER_CONTINUUM = 200, /* boxes */
    FEW_STATES = 6,
    LEAST_BOXES = 8,    /* for each face, whatever the work */
    MOST_LEFT_OVER = 48 /* undecided boxes to start Newton's method from */
};

/* Of a state's scale: how far Newton's root may lie from a proved box. */
static const double POLISH_SLACK = 1e-9;

/* Of a total, whose terms are of size 1: far more than the error of its weights. */
static const double TOTAL_SLACK = 1e-8;

/* Of the work that is left once a face has failed, in more than a few states. The rest can then
 * only find roots, which guesses do for less. */
static const double LOST_PROOF_SHARE = 0.15;

/* The boxes of a face wait in a queue, so that those left when the work runs out are all small. */
typedef struct {
    lv_pool pool;
    lv_roots *roots;
    size_t n;
    lv_krawczyk prover;
    bool *absent;
    lv_interval *queue, *box;
    size_t head, tail;
    bool complete;
} subdivision;

bool lv_subdivide_suits(const lv_model *model)
{
    return model->n <= MOST_STATES && model->product_count == 0 &&
           model->jacobian.tape.count <= MOST_STEPS;
}

static void push(subdivision *self, const lv_interval *box)
{
    const size_t n = self->n;
    if (self->head > self->tail / 2) {
        self->tail -= self->head;
        memmove(self->queue, self->queue + self->head * n, self->tail * n * sizeof *box);
        self->head = 0;
    }
    if (LV_RESERVE(&self->pool, self->queue, (self->tail + 1) * n)) {
        memcpy(self->queue + self->tail++ * n, box, n * sizeof *box);
    }
}

static void push_part(subdivision *self, size_t state, double low, double high)
{
    const lv_interval whole = self->box[state];
    self->box[state] = (lv_interval){low, high};
    push(self, self->box);
    self->box[state] = whole;
}

/* The region on this face, with the hole cut out of it slab by slab. */
static void start_face(subdivision *self, const lv_box *region, const lv_box *hole)
{
    self->head = self->tail = 0;
    for (size_t i = 0; i < self->n; i++) {
        if (self->absent[i] && region->low[i] > 0) {
            return;
        }
        self->box[i] =
            self->absent[i] ? lv_interval_at(0) : (lv_interval){region->low[i], region->high[i]};
        hole = hole != NULL && self->absent[i] && hole->low[i] > 0 ? NULL : hole;
    }
    if (hole == NULL) {
        push(self, self->box);
    }
    for (size_t i = 0; i < self->n && hole != NULL; i++) {
        if (self->absent[i]) {
            continue;
        }
        if (region->low[i] < hole->low[i]) {
            push_part(self, i, region->low[i], hole->low[i]);
        }
        push_part(self, i, hole->high[i], region->high[i]);
        self->box[i] = (lv_interval){hole->low[i], hole->high[i]};
    }
}

static lv_root_kind try_middle(subdivision *self, const lv_interval *box)
{
    for (size_t i = 0; i < self->n; i++) {
        self->roots->x[i] = lv_interval_middle(box[i]);
    }
    return lv_roots_try(self->roots, self->roots->x);
}

/* A proof stands only if the root it speaks of is the one listed, or is outside the
 * regime, or has a negative population. */
static void record_proved(subdivision *self)
{
    const lv_model *model = self->roots->newton.system->model;
    for (size_t i = 0; i < self->n; i++) {
        if (self->box[i].high < 0 && !model->is_signed[i]) {
            return;
        }
    }
    const lv_root_kind kind = try_middle(self, self->box);
    bool listed = kind == LV_ROOT_ISOLATED || kind == LV_ROOT_STRAY, may_be_negative = false;
    for (size_t i = 0; i < self->n; i++) {
        const lv_interval root = self->box[i];
        const double reach =
            lv_interval_width(root) + POLISH_SLACK * self->roots->newton.scales->state[i];
        listed &= fabs(self->roots->x[i] - lv_interval_middle(root)) <= reach;
        may_be_negative |= self->roots->x[i] < 0 && root.low < 0 && !model->is_signed[i];
    }
    self->complete &= listed || may_be_negative;
}

/* Narrows each state to what the others leave of the totals that are held. False if they cannot be
 * met. */
static bool meet_totals(const lv_model *model, lv_interval *box)
{
    const size_t n = model->n;
    for (size_t k = 0; model->held_totals != NULL && k < model->held_count; k++) {
        const double *w = model->held_weights + k * n, total = model->held_totals[k];
        for (size_t i = 0; i < n; i++) {
            lv_interval rest = lv_interval_around(total, TOTAL_SLACK * (1 + fabs(total)));
            for (size_t j = 0; j < n && w[i] != 0; j++) {
                rest = j == i || w[j] == 0
                           ? rest
                           : lv_interval_sub(rest, lv_interval_mul(lv_interval_at(w[j]), box[j]));
            }
            box[i] = w[i] == 0
                         ? box[i]
                         : lv_interval_meet(box[i], lv_interval_div(rest, lv_interval_at(w[i])));
            if (lv_interval_is_empty(box[i])) {
                return false;
            }
        }
    }
    return true;
}

/* Returns whether a continuum was met, which no amount of dividing would resolve. */
static bool examine_next(subdivision *self, bool tries_newton)
{
    memcpy(self->box, self->queue + self->head++ * self->n, self->n * sizeof *self->box);
    if (!meet_totals(self->roots->newton.system->model, self->box) ||
        (self->roots->regime != NULL &&
         !lv_thresholds_narrow(self->roots->thresholds, self->roots->regime, self->box))) {
        return false;
    }
    const lv_proof proof = lv_krawczyk_examine(&self->prover, self->box);
    if (proof == LV_PROVED_ONE_ROOT) {
        record_proved(self);
    }
    if (proof != LV_PROVED_NOTHING) {
        return false;
    }
    double cut = 0;
    const size_t state = lv_krawczyk_choose_cut(&self->prover, self->box, &cut);
    if (state == LV_NONE) {
        self->complete = false;
    } else {
        push_part(self, state, self->box[state].low, cut);
        push_part(self, state, cut, self->box[state].high);
    }
    return (tries_newton || state == LV_NONE) &&
           try_middle(self, self->box) == LV_ROOT_IN_CONTINUUM;
}

/* Returns the number of boxes examined. */
static size_t search_face(subdivision *self, size_t most_boxes)
{
    size_t examined = 0, next_newton = FIRST_NEWTON;
    for (; self->head < self->tail && examined < most_boxes && self->roots->count < MOST_ROOTS;
         examined++) {
        const bool tries_newton = examined == next_newton;
        next_newton += tries_newton ? next_newton / 2 : 0;
        if (examine_next(self, tries_newton) && examined + AFTER_CONTINUUM < most_boxes) {
            most_boxes = examined + AFTER_CONTINUUM;
        }
    }
    const size_t left = self->tail - self->head;
    const size_t tries = examined / 8 < MOST_LEFT_OVER ? 1 + examined / 8 : MOST_LEFT_OVER;
    for (size_t k = 0; k < left; k += 1 + left / tries) {
        (void)try_middle(self, self->queue + (self->head + k) * self->n);
    }
    self->complete &= left == 0;
    return examined;
}

/* Counts in binary on the per-capita states, from none present to all. */
static bool next_face(subdivision *self, const bool *per_capita)
{
    for (size_t i = 0; i < self->n; i++) {
        self->absent[i] = per_capita[i] && !self->absent[i];
        if (per_capita[i] && !self->absent[i]) {
            return true;
        }
    }
    return false;
}

static void search_faces(subdivision *self, const lv_box *region, const lv_box *hole, double work)
{
    const lv_model *model = self->roots->newton.system->model;
    const double tape_cost = (double)(3 * model->flow_tape.count + model->jacobian.tape.count);
    double faces_left = 1;
    for (size_t i = 0; i < self->n; i++) {
        self->absent[i] = model->per_capita[i];
        faces_left *= model->per_capita[i] ? 2 : 1;
    }
    do {
        lv_krawczyk_set_face(&self->prover, self->absent);
        start_face(self, region, hole);
        const double m = (double)self->prover.count, cost = tape_cost + 2 * m * m * (m + 8);
        const double allowed = fmax(LEAST_BOXES, work / cost / sqrt(faces_left--));
        const bool was_complete = self->complete;
        work -= cost * (double)search_face(self, (size_t)allowed);
        work *= was_complete && !self->complete && self->n > FEW_STATES ? LOST_PROOF_SHARE : 1;
    } while (next_face(self, model->per_capita));
}

bool lv_subdivide(lv_roots *roots, const lv_box *region, const lv_box *hole, double work)
{
    const size_t n = roots->n;
    subdivision self = {.roots = roots, .n = n, .complete = true};
    self.prover = lv_krawczyk_make(&self.pool, roots->newton.system, roots->newton.scales);
    self.absent = LV_NEW(&self.pool, bool, n);
    self.box = LV_NEW(&self.pool, lv_interval, n);
    if (!self.pool.failed) {
        search_faces(&self, region, hole, work);
    }
    roots->pool->failed |= self.pool.failed;
    lv_pool_free(&self.pool);
    return self.complete;
}
