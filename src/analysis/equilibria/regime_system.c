#include "analysis/equilibria/regime_system.h"

#include <math.h>
#include <string.h>

/* Of an argument's size: the distance from a threshold at which the solved weight is larger by 1.
 * It is no round number, lest the rate that it gives equal an eigenvalue of the model's. */
static const double LAYER_WIDTH = 0.1 * M_LOG10E;

static const double LEAST_STATE = 1e-3; /* of its scale, in that size */

/* The roots are the flows, the operands of the products, and the sides of each argument. Past the
 * model's own states come leaves for the weights, and then for the jumps that slide. */
typedef struct {
    lv_pool pool;
    lv_regime_system *out;
    const lv_system *real;
    lv_graph *g;
    lv_walk walk;
    lv_expr *roots, *from, *to;
    size_t root_count, first_side, first_weight, pair_count;
    size_t *sliding; /* the places of the slides */
    lv_expr *measures;
    lv_error *err;
} builder;

static lv_expr weight_leaf(builder *b, size_t slide)
{
    return lv_leaf(b->g, LV_OP_STATE, b->first_weight + slide);
}

static lv_expr jump_leaf(builder *b, size_t place)
{
    return weight_leaf(b, b->out->slide_count + place);
}

static void replace(builder *b, lv_expr from, lv_expr to)
{
    b->from[b->pair_count] = from;
    b->to[b->pair_count++] = to;
}

/* What each node of the walk becomes under the replacements, which are spent. NULL if memory runs
 * out. */
static lv_expr *rewrite(builder *b)
{
    const lv_walk *walk = &b->walk;
    lv_expr *image = LV_NEW(&b->pool, lv_expr, walk->count);
    if (image == NULL) {
        return NULL;
    }
    for (size_t k = 0; k < walk->count; k++) {
        image[k] = LV_NO_EXPR;
    }
    for (; b->pair_count > 0; b->pair_count--) {
        const lv_expr from = b->from[b->pair_count - 1];
        const size_t k = from < walk->known ? walk->position[from] : walk->count;
        if (k < walk->count && walk->order[k] == from) {
            image[k] = b->to[b->pair_count - 1];
        }
    }
    for (size_t k = 0; k < walk->count; k++) {
        const lv_node node = b->g->nodes[walk->order[k]];
        if (image[k] == LV_NO_EXPR && lv_op_is_leaf(node.op)) {
            image[k] = walk->order[k];
        } else if (image[k] == LV_NO_EXPR) {
            const lv_expr left = image[walk->position[node.a]];
            const lv_expr right = image[walk->position[node.b]];
            image[k] = left == node.a && right == node.b ? walk->order[k]
                                                         : lv_binary(b->g, node.op, left, right);
        }
    }
    return image;
}

static bool substitute(builder *b, lv_expr *roots, size_t count)
{
    if (!lv_walk_collect(&b->walk, b->g, roots, count, b->err)) {
        return false;
    }
    lv_expr *image = rewrite(b);
    for (size_t k = 0; image != NULL && k < count; k++) {
        roots[k] = image[b->walk.position[roots[k]]];
    }
    lv_pool_release(&b->pool, image);
    return lv_pool_check(&b->pool, b->err);
}

static bool hold_jumps(builder *b)
{
    const lv_regime *regime = &b->out->regime;
    for (size_t k = 0, slide = 0; k < regime->count; k++) {
        const lv_place *place = &regime->places[k];
        lv_switch_sides(&b->g->nodes[place->node], b->roots + b->first_side + 2 * k);
        replace(b, place->node,
                lv_place_slides(place) ? jump_leaf(b, k) : lv_constant(b->g, place->below));
        if (place->how == LV_PLACE_SLIDING) {
            b->sliding[slide++] = k;
        }
    }
    return substitute(b, b->roots, b->root_count);
}

static lv_expr *rewrite_on_side(builder *b, size_t slide, int side)
{
    const lv_regime *regime = &b->out->regime;
    for (size_t k = 0; k < regime->count; k++) {
        const lv_place *place = &regime->places[k];
        if (lv_place_slides(place) && place->leader == b->sliding[slide]) {
            replace(b, jump_leaf(b, k), lv_constant(b->g, side > 0 ? place->above : place->below));
        }
    }
    return rewrite(b);
}

/* Node k above less node k below, with what they share cancelled: intervals could not do that. */
static lv_expr difference(builder *b, size_t k, const lv_expr *below, const lv_expr *above,
                          const lv_expr *differences)
{
    const lv_node node = b->g->nodes[b->walk.order[k]];
    if (below[k] == above[k]) {
        return LV_ZERO;
    }
    if (!lv_op_is_leaf(node.op)) {
        const size_t left = b->walk.position[node.a], right = b->walk.position[node.b];
        if (node.op == LV_OP_ADD || node.op == LV_OP_SUB || node.op == LV_OP_NEG) {
            return lv_binary(b->g, node.op, differences[left], differences[right]);
        }
        if (differences[left] == LV_ZERO && (node.op == LV_OP_MUL || node.op == LV_OP_WHERE)) {
            return lv_binary(b->g, node.op, below[left], differences[right]);
        }
        if (differences[right] == LV_ZERO && (node.op == LV_OP_MUL || node.op == LV_OP_DIV)) {
            return lv_binary(b->g, node.op, differences[left], below[right]);
        }
    }
    return lv_sub(b->g, above[k], below[k]);
}

/* Several slides are mixed one after another, which is Filippov's rule if their effects add. */
static bool mix(builder *b, size_t slide)
{
    if (!lv_walk_collect(&b->walk, b->g, b->roots, b->root_count, b->err)) {
        return false;
    }
    lv_expr *below = rewrite_on_side(b, slide, -1), *above = rewrite_on_side(b, slide, 1);
    lv_expr *differences = LV_NEW(&b->pool, lv_expr, b->walk.count);
    if (!lv_pool_check(&b->pool, b->err)) {
        return false;
    }
    for (size_t k = 0; k < b->walk.count; k++) {
        differences[k] = difference(b, k, below, above, differences);
    }

    bool is_idle = true;
    for (size_t r = 0; r < b->root_count; r++) {
        const size_t k = b->walk.position[b->roots[r]];
        b->roots[r] = lv_add(b->g, below[k], lv_mul(b->g, weight_leaf(b, slide), differences[k]));
        if (differences[k] != LV_ZERO && r < b->first_side) {
            is_idle = false;
        } else if (differences[k] != LV_ZERO) {
            b->out->is_entangled |=
                b->out->regime.places[(r - b->first_side) / 2].how != LV_PLACE_IDLE;
        }
    }
    b->out->is_idle |= is_idle;
    lv_pool_release(&b->pool, below);
    lv_pool_release(&b->pool, above);
    lv_pool_release(&b->pool, differences);
    return true;
}

/* The h of a slide. */
static lv_expr excess(builder *b, size_t slide)
{
    const size_t place = b->sliding[slide];
    const lv_expr *sides = b->roots + b->first_side + 2 * place;
    return lv_sub(b->g, lv_sub(b->g, sides[0], sides[1]),
                  lv_constant(b->g, b->out->regime.places[place].level));
}

/* A copy of an array by state, with room for the weights. */
#define EXTEND(b, type, items) ((type *)extend((b), (items), sizeof(type)))

static void *extend(builder *b, const void *items, size_t size)
{
    void *copy = lv_pool_allocate(&b->out->model.pool, b->real->n + b->out->slide_count, size);
    return copy == NULL ? NULL : memcpy(copy, items, b->real->n * size);
}

/* The weights come straight after the real states, so the results of products move up. */
static bool add_weight_states(builder *b)
{
    lv_model *model = &b->out->model;
    const size_t n = model->n, count = b->out->slide_count;
    bool *is_signed = EXTEND(b, bool, model->is_signed);
    double *initial = EXTEND(b, double, model->initial);
    lv_product *products = LV_COPY(&model->pool, lv_product, model->products, model->product_count);
    double *held = LV_NEW(&model->pool, double, model->held_count *(n + count));
    model->thresholds = EXTEND(b, double, model->thresholds);
    if (!lv_pool_check(&model->pool, b->err)) {
        return false;
    }
    for (size_t k = 0; k < model->held_count; k++) { /* no total has a weight of a slide in it */
        memcpy(held + k * (n + count), model->held_weights + k * n, n * sizeof *held);
    }
    model->held_weights = held;

    lv_expr *excesses = b->measures;
    for (size_t s = 0; s < count; s++) {
        excesses[s] = excess(b, s);
        is_signed[n + s] = true;
        initial[n + s] = 0.5;
        b->out->scales.state[n + s] = 1;
        b->out->scales.rate[n + s] = 1 / b->out->scales.slow;
        replace(b, weight_leaf(b, s), lv_leaf(b->g, LV_OP_STATE, n + s));
    }
    for (size_t i = n; i < n + model->result_count; i++) {
        replace(b, lv_leaf(b->g, LV_OP_STATE, i), lv_leaf(b->g, LV_OP_STATE, i + count));
    }
    for (size_t k = 0; k < model->product_count; k++) {
        products[k].result += count;
    }
    memmove(b->roots + n + count, b->roots + n, model->operand_count * sizeof *b->roots);
    memcpy(b->roots + n, excesses, count * sizeof *b->roots);

    model->n += count;
    model->is_signed = is_signed;
    model->initial = initial;
    model->products = products;
    return substitute(b, b->roots, model->n + model->operand_count);
}

/* What the gradient of a slide's h says. */
typedef struct {
    double width;      /* of the layer */
    size_t count;      /* of the states that h depends on */
    size_t state;      /* the last of those */
    lv_expr influence; /* of its flow on h' */
} layer;

/* Gives each slide the rate of its h, which is linear in the weights, and its layer. */
static bool find_drifts(builder *b, const double *x, lv_expr *drifts, layer *layers)
{
    const lv_model *model = &b->out->model;
    const size_t count = b->out->slide_count;
    lv_partials gradient;
    for (size_t s = 0; s < count; s++) {
        drifts[s] = excess(b, s);
    }
    if (!lv_partials_build(&gradient, &b->pool, b->g, drifts, count, LV_USES_STATE, b->err)) {
        return false;
    }
    lv_evaluator slopes = lv_evaluator_make(&b->pool, &gradient.tape);
    if (!lv_pool_check(&b->pool, b->err)) {
        return false;
    }
    lv_evaluator_bind(&slopes, model->values);
    lv_evaluator_run(&slopes, model->time.start, x, NULL);

    memset(drifts, 0, count * sizeof *drifts);
    for (size_t k = 0; k < gradient.count; k++) {
        const lv_partial *entry = &gradient.entries[k];
        const size_t i = entry->index;
        const lv_expr gain = model->per_capita[i] ? lv_leaf(b->g, LV_OP_STATE, i) : LV_ONE;
        const lv_expr slope = lv_mul(b->g, entry->value, gain);
        drifts[entry->row] = lv_add(b->g, drifts[entry->row], lv_mul(b->g, slope, b->roots[i]));
        const double width = LAYER_WIDTH * fabs(lv_evaluator_output(&slopes, k)) *
                             (fabs(x[i]) + LEAST_STATE * b->out->scales.state[i]);
        layer *own = &layers[entry->row];
        *own = (layer){own->width + width, own->count + 1, i, slope};
    }
    return true;
}

static bool drop_weights(builder *b, lv_expr *roots, size_t count)
{
    for (size_t s = 0; s < b->out->slide_count; s++) {
        replace(b, weight_leaf(b, s), LV_ZERO);
    }
    return substitute(b, roots, count);
}

/* The derivatives of the drifts by the weights. They are constant if the slides' effects add. */
static bool find_couplings(builder *b, const lv_expr *drifts, lv_expr *couplings, lv_expr *copy)
{
    const size_t count = b->out->slide_count;
    lv_partials partials;
    if (!lv_partials_build(&partials, &b->pool, b->g, drifts, count, LV_USES_STATE, b->err)) {
        return false;
    }
    for (const lv_partial *e = partials.entries; e < partials.entries + partials.count; e++) {
        if (e->index >= b->first_weight) {
            const size_t k = e->row * count + e->index - b->first_weight;
            couplings[k] = copy[k] = e->value;
        }
    }
    if (!drop_weights(b, copy, count * count)) {
        return false;
    }
    b->out->is_defined = memcmp(couplings, copy, count * count * sizeof *copy) == 0;
    for (size_t s = 0; s < count; s++) {
        b->out->is_defined &= couplings[s * (count + 1)] != LV_ZERO;
    }
    return true;
}

/* Gauss-Jordan elimination on expressions. The diagonal is each threshold's own pull. */
static void eliminate(lv_graph *g, lv_expr *matrix, lv_expr *right, size_t count)
{
    for (size_t p = 0; p < count; p++) {
        const lv_expr *pivot = matrix + p * count;
        for (size_t r = 0; r < count; r++) {
            lv_expr *row = matrix + r * count;
            if (r == p || row[p] == LV_ZERO) {
                continue;
            }
            const lv_expr factor = lv_div(g, row[p], pivot[p]);
            for (size_t c = p + 1; c < count; c++) {
                row[c] = lv_sub(g, row[c], lv_mul(g, factor, pivot[c]));
            }
            right[r] = lv_sub(g, right[r], lv_mul(g, factor, right[p]));
        }
    }
    for (size_t p = 0; p < count; p++) {
        right[p] = lv_div(g, right[p], matrix[p * (count + 1)]);
    }
}

static bool solve_weights(builder *b, const double *x)
{
    const size_t count = b->out->slide_count;
    lv_expr *weights = b->measures + 2 * b->out->regime.count, *rates = weights + count;
    lv_expr *couplings = rates + count, *matrix = LV_NEW(&b->pool, lv_expr, (count * count));
    layer *layers = LV_NEW(&b->pool, layer, count);
    if (!lv_pool_check(&b->pool, b->err) || !find_drifts(b, x, weights, layers) ||
        !find_couplings(b, weights, couplings, matrix) || !drop_weights(b, weights, count)) {
        return false;
    }
    if (!b->out->is_defined) {
        return true;
    }
    for (size_t s = 0; s < count; s++) {
        rates[s] = lv_div(b->g, couplings[s * (count + 1)], lv_constant(b->g, layers[s].width));
        weights[s] = lv_sub(b->g, lv_mul(b->g, rates[s], excess(b, s)), weights[s]);
    }
    eliminate(b->g, matrix, weights, count);
    for (size_t s = 0; s < count; s++) {
        replace(b, weight_leaf(b, s), weights[s]);
        if (layers[s].count == 1) { /* that state's flow is then known without cancellation */
            b->roots[layers[s].state] =
                lv_div(b->g, lv_mul(b->g, rates[s], excess(b, s)), layers[s].influence);
        }
    }
    return substitute(b, b->roots, b->first_side);
}

static bool compile_measures(builder *b)
{
    lv_regime_system *out = b->out;
    const size_t sides = 2 * out->regime.count;
    memcpy(b->measures, b->roots + b->first_side, sides * sizeof *b->measures);
    if (!lv_tape_compile(&out->tape, &out->model.pool, b->g, b->measures,
                         sides + (2 + out->slide_count) * out->slide_count, b->err)) {
        return false;
    }
    out->measures = lv_evaluator_make(&out->model.pool, &out->tape);
    return true;
}

/* A population that the regime leaves without a flow is taken to be per-capita, so that its absence
 * is a face and not one end of a continuum. */
static bool compile_flows(builder *b)
{
    lv_model *model = &b->out->model;
    lv_pool *pool = &model->pool;
    const size_t count = model->n + model->operand_count;
    bool *per_capita = EXTEND(b, bool, model->per_capita);
    model->flows = LV_COPY(pool, lv_expr, b->roots, count);
    if (!lv_pool_check(pool, b->err)) {
        return false;
    }
    for (size_t i = 0; i < b->real->n; i++) {
        per_capita[i] |= model->flows[i] == LV_ZERO && !model->is_signed[i];
    }
    model->per_capita = per_capita;

    lv_sharing sharing = {0};
    const bool ok =
        (model->product_count > 0 ||
         lv_sharing_find(&sharing, &b->pool, b->g, model->flows, model->n, b->err)) &&
        lv_tape_compile(&model->flow_tape, pool, b->g, model->flows, model->n, b->err) &&
        lv_tape_compile(&model->operand_tape, pool, b->g, model->flows + model->n,
                        model->operand_count, b->err) &&
        lv_partials_build_sharing(&model->jacobian, pool, b->g, model->flows, count,
                                  LV_USES_STATE | LV_USES_TIME, &sharing, b->err);
    model->shared_count = sharing.count;
    return ok;
}

/* The model borrows all but its equations and values, and has no jumps or events. */
static bool copy_model(builder *b, const lv_scales *scales, const lv_regime *regime)
{
    lv_regime_system *out = b->out;
    lv_model *model = &out->model;
    *model = *b->real->model;
    model->pool = (lv_pool){0};
    model->graph = (lv_graph){0};
    model->jumps = (lv_jumps){0};
    model->is_piecewise = false;
    model->form.kind = LV_FORM_NONE;
    model->event_count = model->trigger_count = 0;
    model->values = LV_COPY(&model->pool, double, b->real->values, model->slot_count);
    model->initial = EXTEND(b, double, b->real->initial);
    model->time = b->real->time;
    out->regime = lv_regime_copy(regime, &model->pool);
    out->scales = (lv_scales){EXTEND(b, double, scales->state), EXTEND(b, double, scales->rate),
                              scales->fast, scales->slow};
    return lv_pool_check(&model->pool, b->err) &&
           lv_graph_copy(b->g, &b->real->model->graph, b->err);
}

static bool build(builder *b, lv_weights weights, const double *x)
{
    lv_regime_system *out = b->out;
    const lv_model *model = &out->model;
    const size_t places = out->regime.count, slides = out->slide_count;
    b->first_side = model->n + model->operand_count;
    b->root_count = b->first_side + 2 * places;
    b->first_weight = model->n + model->result_count + slides;
    b->roots = LV_NEW(&b->pool, lv_expr, b->root_count);
    b->from = LV_NEW(&b->pool, lv_expr, places + model->result_count);
    b->to = LV_NEW(&b->pool, lv_expr, places + model->result_count);
    b->sliding = LV_NEW(&b->pool, size_t, slides);
    b->measures = LV_NEW(&b->pool, lv_expr, (2 * places + (2 + slides) * slides));
    if (!lv_pool_check(&b->pool, b->err)) {
        return false;
    }
    memcpy(b->roots, model->flows, b->first_side * sizeof *b->roots);

    bool ok = hold_jumps(b);
    for (size_t s = 0; ok && s < slides; s++) {
        ok = mix(b, s);
    }
    if (weights == LV_WEIGHTS_AS_STATES) {
        return ok && add_weight_states(b);
    }
    out->is_defined = !out->is_entangled;
    return ok && (!out->is_defined || solve_weights(b, x)) &&
           (!out->is_defined || compile_measures(b));
}

bool lv_regime_system_init(lv_regime_system *self, const lv_system *real, const lv_scales *scales,
                           const lv_regime *regime, lv_weights weights, const double *x,
                           lv_error *err)
{
    *self = (lv_regime_system){.slide_count = lv_regime_slide_count(regime), .is_defined = true};
    builder b = {.out = self, .real = real, .g = &self->model.graph, .err = err};
    const bool ok = copy_model(&b, scales, regime) && build(&b, weights, x) &&
                    (!self->is_defined ||
                     (compile_flows(&b) && lv_system_init(&self->system, &self->model, err))) &&
                    lv_pool_check(&self->model.pool, err);
    lv_walk_free(&b.walk);
    lv_pool_free(&b.pool);
    return ok;
}

void lv_regime_system_free(lv_regime_system *self)
{
    lv_system_free(&self->system);
    lv_model_free(&self->model);
}

void lv_regime_system_measure(lv_regime_system *self, lv_system *system, const double *x)
{
    lv_system_evaluate(system, &self->measures, system->time.start,
                       lv_system_extend(system, system->time.start, x), NULL);
}
