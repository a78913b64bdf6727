/* Ending a step where its piece of the equations ceases to hold. As in solve/ode/jump_locator.h, a
 * guard must be seen to stray from its range by more than a margin, and the step then ends where it
 * left. */
#ifndef LV_SOLVE_SIMD_GUARD_LOCATOR_H
#define LV_SOLVE_SIMD_GUARD_LOCATOR_H

#include "solve/simd/switch_locator.h"

enum {
    MOST_HALVINGS = 6 /* of a step, for a part in which a guard moves steadily */
};

/* How far a step may go, and the guard that ends it there, as in lv_lanes. */
typedef struct {
    vec length, guard, direction, depth, reach;
} way_out;

KERNEL void keep_where(way_out *first, mask where, way_out way)
{
    first->length = choose(where, way.length, first->length);
    first->guard = choose(where, way.guard, first->guard);
    first->direction = choose(where, way.direction, first->direction);
    first->depth = choose(where, way.depth, first->depth);
    first->reach = choose(where, way.reach, first->reach);
}

/* How far a curve can surely go before it is `depth` below zero. */
KERNEL vec limit_depth(const lv_lanes *self, curve *y, vec depth, size_t v, vec length)
{
    const vec start = y->c[0];
    y->c[0] = larger(start + depth, all(0));
    length = limit_crossing(self, y, all(0), v, length);
    y->c[0] = start;
    return length;
}

/* The longest part of a step in which the curve is found to keep falling, of those that are halves
 * of `length` or are `least`; and in `wanted`, where there is one. */
KERNEL vec falling_part(const lv_lanes *self, const curve *y, vec least, vec length, mask *wanted)
{
    mask is_open = *wanted;
    for (size_t k = 0; bits_of(is_open) != 0; k++) {
        is_open &= ~keeps_falling(self, y, length);
        *wanted &= ~(is_open & (length <= least));
        is_open &= length > least;
        length = choose(is_open, k < MOST_HALVINGS ? larger(length / 2, least) : least, length);
    }
    return length;
}

/* The step as one end of a guard's range allows it, given the room that is left before that end.
 * Until the room falls steadily, the step only comes closer, and uses the margin only if it must. A
 * crossing at the very end of a step is left to what ends it: a population that reaches zero goes
 * no further. */
KERNEL way_out approach(const lv_lanes *self, curve *room, vec margin, size_t v, vec length,
                        mask is_near)
{
    const vec gap = room->c[0],
              safe = choose(is_near, limit_depth(self, room, margin, v, length), length);
    const mask may_stray = safe < length;
    mask falls = may_stray;
    const vec reach = falling_part(self, room, smaller(2 * safe, length), length, &falls);
    const mask is_inside = may_stray & ~falls & ((gap > 0) | (room->c[1] >= 0));
    const vec closer = bits_of(is_inside) == 0
                           ? safe
                           : choose(is_inside, limit_depth(self, room, all(0), v, length), safe);
    vec slope;
    const vec depth = -value_of_curve(self, room, reach, &slope);
    const mask strays = falls & (depth > margin);
    const vec root = only(gap > 0, find_root(self, room, safe, reach, strays & (gap > 0)));
    const mask leaves = strays & (root < length - 2 * (OVERSHOOT + time_resolution(self, v)));
    return (way_out){choose(leaves, root, choose(falls, reach, closer)), only(leaves, all(1)),
                     .depth = depth, .reach = reach};
}

KERNEL void limit_guard(const lv_lanes *self, size_t index, size_t v, vec length, way_out *first)
{
    const lv_lane_guard *guard = &self->guards[index];
    const row *a = read_rows(guard->a), *b = read_rows(guard->b);
    const vec low = rows(guard->low)->v[v], high = rows(guard->high)->v[v];
    const vec margin = rows(guard->margin)->v[v], number = all((double)index + 1);
    rows(guard->margin)->v[v] = only(length == 0, margin);
    vec swing = all(0);
    for (size_t k = self->order - 1; k > 0; k--) {
        swing = (swing + magnitude(a[k].v[v] - b[k].v[v])) * length;
    }
    const vec value = a->v[v] - b->v[v];
    for (int direction = -1; direction <= 1; direction += 2) {
        const vec gap = direction < 0 ? value - low : high - value;
        if (bits_of(gap < swing) == 0) {
            continue;
        }
        curve room;
        room.c[0] = gap;
        room.c[self->order] = all(0);
        for (size_t k = 1; k < self->order; k++) {
            room.c[k] = (b[k].v[v] - a[k].v[v]) * (double)direction;
        }
        way_out way = approach(self, &room, margin, v, length, gap < swing);
        way.guard *= number;
        way.direction = all(direction);
        if (guard->may_jump) {
            keep_where(&way, gap < -margin,
                       (way_out){all(0), number, way.direction, .depth = -gap});
        }
        keep_where(first, way.length < first->length, way);
    }
    const mask has_one_end = (high - low == INFINITY) & ((low == 0) | (high == 0));
    const mask is_told =
        (rows(self->exit_guard)->v[v] == number) & (rows(self->exit_direction)->v[v] == 0);
    const mask lies_on_end = has_one_end & (value == 0) & (swing == 0) & ~is_told;
    keep_where(first, lies_on_end & (first->length > 0), (way_out){.guard = number});
    keep_where(first, ~(magnitude(value) + swing < INFINITY),
               (way_out){.guard = number, .depth = all(NAN)});
}

/* Stops each step at the first of its guards, and notes which that is. */
OUT_OF_LINE vec length_to_exit(const lv_lanes *self, size_t v, vec length)
{
    way_out first = {.length = length};
    for (size_t k = 0; k < self->guard_count; k++) {
        limit_guard(self, k, v, length, &first);
    }
    rows(self->exit_guard)->v[v] = first.guard;
    rows(self->exit_direction)->v[v] = first.direction;
    rows(self->exit_depth)->v[v] = first.depth;
    rows(self->exit_time)->v[v] = fused(first.reach, rows(self->unit)->v[v], rows(self->t)->v[v]);
    return first.length;
}

#endif
