/* The L-shape fit (box/l_shape.h) is given a bottom-k sample: the distinct shadows that have the
 * least hashes. In order of hash, every prefix of it is a random sample too. */
#include "box/edges.h"

#include <stdlib.h>
#include <string.h>

#include "base/checkpoint.h"
#include "base/sort_list.h"
#include "box/bare_points.h"
#include "box/box.h"
#include "box/calipers.h"
#include "box/l_shape.h"
#include "box/shadow.h"
#include "stats/components.h"

enum { CHECKPOINT_POINTS = 1 << 14, SIDES = 4 };

/* The sine of 6 degrees. A least rectangle that is further from the search's is a stray's doing. */
static const double MOST_TURN = 0.105;

typedef struct sampled {
    uint64_t hash;
    uint64_t bits[2]; /* of the coordinates; the hash and the first of them decide the second */
} sampled;

EB_SORTED_BY(sampled, hash, bits);

typedef struct sampler {
    eb_projector projector;
    eb_sort_list list; /* has room for all points, or for twice the sample */
    uint64_t most_hash;
    size_t offered;
} sampler;

static bool begin(sampler *self, eb_box_frame *frame, const eb_aabb *bounds, size_t count,
                  size_t dim, const eb_box_options *options) {
    *frame = (eb_box_frame){.is_known = true, .rank = EB_UNKNOWN_RANK};
    eb_aabb_middle(bounds, frame->mean);
    *self = (sampler){.projector = eb_projector_for(options, dim, bounds), .most_hash = UINT64_MAX};
    return eb_sort_list_room(&self->list, eb_min_size(count, 2 * EB_L_SHAPE_POINTS)) != NULL;
}

/* Cuts the list down to the sample of the points so far. */
static bool compact(sampler *self) {
    if (!eb_sort_list_sort(&self->list, 0)) {
        return false;
    }
    sampled *items = self->list.items.items;
    size_t kept = 1;
    for (size_t i = 1; i < self->list.count && kept < EB_L_SHAPE_POINTS; i++) {
        if (memcmp(&items[i], &items[kept - 1], sizeof *items) != 0) {
            items[kept++] = items[i];
        }
    }
    self->list.count = kept;
    if (kept == EB_L_SHAPE_POINTS) {
        self->most_hash = items[kept - 1].hash;
    }
    return true;
}

static inline bool offer(sampler *self, const double *point) {
    if (self->offered++ % CHECKPOINT_POINTS == 0 && eb_is_cancelled()) {
        return false;
    }
    double shadow[2];
    sampled item;
    eb_project(&self->projector, point, shadow);
    memcpy(item.bits, shadow, sizeof shadow);
    item.hash = eb_mix(eb_mix(item.bits[0]) ^ item.bits[1]);
    if (item.hash > self->most_hash) {
        return true;
    }
    ((sampled *)self->list.items.items)[self->list.count++] = item;
    return self->list.count < 2 * EB_L_SHAPE_POINTS || compact(self);
}

/* Closeness says little about points that fill their rectangle, as a roof from above does, or that
 * are so few that each can have a side to itself. The least rectangle suits those better. points
 * has room for the sample. */
static bool settle_on_least_rectangle(const sampler *self, eb_point3 *points, double *axes) {
    const sampled *items = self->list.items.items;
    for (size_t i = 0; i < self->list.count; i++) {
        points[i].at[2] = 0;
        memcpy(points[i].at, items[i].bits, sizeof items[i].bits);
    }
    double u[3] = {1, 0, 0};
    double v[3] = {0, 1, 0};
    eb_calipers scratch = {0};
    bool is_turned = eb_calipers_turn(&scratch, points, self->list.count, u, v);
    eb_calipers_free(&scratch);
    double sine =
        eb_min(fabs(u[0] * axes[0] + u[1] * axes[1]), fabs(v[0] * axes[0] + v[1] * axes[1]));
    if (sine <= MOST_TURN || self->list.count <= SIDES) {
        memcpy(axes, u, 2 * sizeof(double));
        memcpy(axes + 2, v, 2 * sizeof(double));
    }
    return is_turned;
}

static bool fit_sample(sampler *self, eb_box_frame *frame) {
    if (!compact(self)) {
        return false;
    }
    size_t count = self->list.count;
    double *columns = malloc(EB_L_SHAPE_COLUMNS * count * sizeof(double));
    if (columns == NULL) {
        return false;
    }
    const sampled *items = self->list.items.items;
    for (size_t i = 0; i < count; i++) {
        memcpy(&columns[i], &items[i].bits[0], sizeof(double));
        memcpy(&columns[count + i], &items[i].bits[1], sizeof(double));
    }
    double axes[4];
    bool has_sides = eb_l_shape_fit(columns, count, axes);
    bool is_sound = true;
    if (!has_sides || count <= SIDES) {
        is_sound = settle_on_least_rectangle(self, (eb_point3 *)columns, axes);
    }
    free(columns);
    eb_orient_axes(2, axes);
    if (self->projector.dim == 2) {
        memcpy(frame->axes, axes, sizeof axes);
    } else {
        eb_shadow_lift(self->projector.basis, axes, frame->axes);
    }
    return is_sound;
}

bool eb_edges_frame_of_set(eb_box_frame *frame, const eb_set *set, const eb_box_options *options) {
    eb_aabb bounds = {{0}, {0}};
    eb_tree_bounds(&set->tree, bounds.low, bounds.high);
    sampler self;
    bool is_sound = begin(&self, frame, &bounds, eb_set_count(set), set->dim, options);
    double point[EB_LOW_DIM] = {0};
    for (uint32_t position = 0; is_sound && eb_tree_next(&set->tree, &position, point);) {
        is_sound = offer(&self, point);
    }
    is_sound = is_sound && fit_sample(&self, frame);
    eb_sort_list_free(&self.list);
    return is_sound;
}

bool eb_edges_frame_of_points(eb_box_frame *frame, const double *points, size_t count, size_t dim,
                              const eb_box_options *options) {
    eb_aabb bounds = eb_bounds_of_points(points, count, dim);
    sampler self;
    bool is_sound = begin(&self, frame, &bounds, count, dim, options);
    for (size_t i = 0; is_sound && i < count; i++) {
        is_sound = offer(&self, points + i * dim);
    }
    is_sound = is_sound && fit_sample(&self, frame);
    eb_sort_list_free(&self.list);
    return is_sound;
}
