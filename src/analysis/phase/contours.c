/* The zeros of a function by marching squares, with each crossing refined to a root. */
#include "analysis/phase/canvas.h"

enum {
    CELLS = 240,
    NODES = CELLS + 1,
    EDGES = 2 * NODES * NODES /* from each node, one across and one up */
};

typedef struct {
    lv_point point;
    size_t neighbours[2];
    size_t degree;
    bool drawn;
} crossing;

typedef struct {
    lv_canvas *canvas;
    lv_landscape f;
    bool *positive;   /* at each node */
    uint32_t *number; /* for each edge, 1 + the index of its crossing, or 0 */
    crossing *crossings;
    size_t count;
    lv_phase_curve *curves;
    size_t curve_count;
} contour;

static lv_point node_point(const contour *self, size_t node)
{
    const size_t column = node % NODES, row = node / NODES;
    return lv_canvas_at(self->canvas, (double)column / CELLS, (double)row / CELLS);
}

/* The crossing on the edge that leaves a node, or LV_NONE. */
static size_t crossing_on(contour *self, size_t node, bool up)
{
    const size_t other = node + (up ? NODES : 1), edge = 2 * node + up;
    lv_point root;
    if (self->number[edge] == 0 && self->positive[node] != self->positive[other] &&
        lv_canvas_root(self->canvas, self->f, node_point(self, node), node_point(self, other),
                       &root) &&
        LV_RESERVE(&self->canvas->phase->pool, self->crossings, self->count + 1)) {
        self->crossings[self->count++] = (crossing){.point = root};
        self->number[edge] = (uint32_t)self->count;
    }
    return self->number[edge] > 0 ? self->number[edge] - 1 : LV_NONE;
}

/* Whether the function at one root is the same by the equations that hold at another. If not, a
 * jump lies between them. */
static bool is_root_from(const contour *self, lv_point home, lv_point root)
{
    const double own = lv_canvas_height(self->canvas, self->f, root);
    const double other = lv_canvas_height_from(self->canvas, self->f, home, root);
    return other == own;
}

static void join(contour *self, size_t a, size_t b)
{
    if (self->canvas->phase->model->jumps.count > 0 &&
        !is_root_from(self, self->crossings[a].point, self->crossings[b].point)) {
        return;
    }
    self->crossings[a].neighbours[self->crossings[a].degree++] = b;
    self->crossings[b].neighbours[self->crossings[b].degree++] = a;
}

/* With four crossings, the sign at the centre says which corners are cut off. */
static void march(contour *self, size_t column, size_t row)
{
    const size_t node = row * NODES + column;
    const size_t around[] = {crossing_on(self, node, false), crossing_on(self, node + 1, true),
                             crossing_on(self, node + NODES, false), crossing_on(self, node, true)};
    size_t found[4], count = 0;
    for (size_t i = 0; i < 4; i++) {
        found[count] = around[i];
        count += around[i] != LV_NONE;
    }
    if (count == 2) {
        join(self, found[0], found[1]);
    } else if (count == 4) {
        const lv_point centre =
            lv_canvas_at(self->canvas, ((double)column + 0.5) / CELLS, ((double)row + 0.5) / CELLS);
        const bool alike =
            (lv_canvas_height(self->canvas, self->f, centre) > 0) == self->positive[node];
        join(self, found[0], found[alike ? 1 : 3]);
        join(self, found[2], found[alike ? 3 : 1]);
    }
}

static void draw_from(contour *self, size_t first)
{
    lv_phase_curve curve = {0};
    for (size_t at = first; at != LV_NONE;) {
        crossing *here = &self->crossings[at];
        lv_canvas_extend(self->canvas, &curve, here->point);
        here->drawn = true;
        at = LV_NONE;
        for (size_t k = 0; k < here->degree; k++) {
            at = self->crossings[here->neighbours[k]].drawn ? at : here->neighbours[k];
        }
    }
    if (self->crossings[first].degree == 2) {
        lv_canvas_extend(self->canvas, &curve, self->crossings[first].point);
    }
    (void)LV_APPEND(&self->canvas->phase->pool, self->curves, self->curve_count, curve);
}

static void add_contours(contour *self)
{
    for (size_t node = 0; node < NODES * NODES; node++) {
        self->positive[node] = lv_canvas_height(self->canvas, self->f, node_point(self, node)) > 0;
    }
    for (size_t row = 0; row < CELLS; row++) {
        for (size_t column = 0; column < CELLS; column++) {
            march(self, column, row);
        }
    }
    /* Curves with ends go first; what is then left are loops. */
    for (size_t degree = 1; degree <= 2; degree++) {
        for (size_t i = 0; i < self->count; i++) {
            if (!self->crossings[i].drawn && self->crossings[i].degree == degree) {
                draw_from(self, i);
            }
        }
    }
}

lv_phase_curve *lv_canvas_contours(lv_canvas *self, lv_landscape f, size_t *count)
{
    lv_pool *pool = &self->phase->pool;
    contour lines = {.canvas = self,
                     .f = f,
                     .positive = LV_NEW(pool, bool, (NODES * NODES)),
                     .number = LV_NEW(pool, uint32_t, EDGES)};
    if (lines.positive != NULL && lines.number != NULL) {
        add_contours(&lines);
    }
    lv_pool_release(pool, lines.positive);
    lv_pool_release(pool, lines.number);
    lv_pool_release(pool, lines.crossings);
    *count = pool->failed ? 0 : lines.curve_count;
    return lines.curves;
}
