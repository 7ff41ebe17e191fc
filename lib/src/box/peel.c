/* A side moves past points that stand off a sharp face, and past a halo of loose points. It spares
 * a tail that thins out smoothly, and a limb that hangs together with the body. */
#include "box/peel.h"

#include <float.h>
#include <string.h>

#include "base/checkpoint.h"
#include "base/sort_list.h"
#include "box/select.h"
#include "simd/extremes.h"

/* The density just inside a cut is measured over at least and at most so many points. */
enum { MIN_WINDOW = 16, MAX_WINDOW = 64 };

/* Leaving out a share of the points pays if it saves so many times that share of the width. That
 * spares the outer layer of a lattice, and the outermost of many separate things. */
static const double PRICE = 4;

/* A face is sharp if the points are so many times as dense just inside it as outside. At the tip of
 * a cone that ratio is about 4. */
static const double SHARPNESS = 20;

/* Loose points are a halo if they reach out by this share of the width. The tail of a normal
 * distribution reaches less far. */
static const double THINNEST_HALO = 0.25;

/* A side moves by at least this share of the width, which spares a scanner's noise, and at most so
 * many links into the body, which spares a limb. */
static const double LEAST_CUT = 0.01;
static const double DEEPEST_CUT = 5;

typedef struct ranked_point {
    uint64_t depth_bits; /* of its depth below the last point of the tail, complemented */
    uint64_t is_loose;
    double height;
} ranked_point;

EB_SORTED_BY(ranked_point, depth_bits, is_loose);

typedef struct peeling {
    eb_cloud *cloud;
    const double *origin;
    const double *axes;
    size_t kept;     /* the points that are not strays yet */
    size_t spare;    /* what is left of the budget */
    double noise;    /* heights that differ by no more are equal, as those of a flat cloud are */
    double *heights; /* of each point, along the current direction */
    double *scratch;
    eb_sort_list tail;            /* the highest points that are kept, highest first */
    double limits[EB_LOW_DIM][2]; /* along and against each axis: strays lie higher */
    double body_widths[EB_LOW_DIM];
} peeling;

static bool is_kept(const eb_cloud *cloud, size_t index) {
    return (cloud->marks[index] & EB_STRAY) == 0;
}

static double height_of(const peeling *self, size_t index, size_t axis) {
    size_t dim = self->cloud->dim;
    return eb_height(self->cloud->points + index * dim, 1, dim, self->origin,
                     self->axes + axis * dim);
}

/* Measures the heights along an axis. Writes the least heights of the two tails, as seen along the
 * axis and against it, and returns the width of the body and of all that cannot be trimmed. */
static double measure(peeling *self, size_t axis, size_t tail_count, double *floors) {
    const eb_cloud *cloud = self->cloud;
    double low = INFINITY;
    double high = -INFINITY;
    size_t count = 0;
    for (size_t k = 0; k < cloud->count; k++) {
        double height = self->heights[k] = self->scratch[count] = height_of(self, k, axis);
        count += is_kept(cloud, k);
        if (cloud->marks[k] == 0) {
            low = eb_min(height, low);
            high = eb_max(height, high);
        }
    }
    self->body_widths[axis] = eb_max(high - low, 0) + self->noise;
    double *values = self->scratch;
    floors[0] = eb_select(values, count, count - tail_count);
    high = eb_max(eb_select(values + count - tail_count, tail_count, tail_count - 1 - self->spare),
                  high);
    floors[1] = -eb_select(values, count, tail_count - 1);
    low = eb_min(eb_select(values, tail_count, self->spare), low);
    return high - low;
}

/* Lists exactly count points: those above the floor, and then as many as it takes at the floor. */
static bool list_tail(peeling *self, double sign, double floor, size_t count) {
    self->tail.count = 0;
    ranked_point *items = eb_sort_list_room(&self->tail, count);
    if (items == NULL) {
        return false;
    }
    for (size_t k = 0; k < self->cloud->count; k++) {
        double height = sign * self->heights[k];
        if (height > floor && is_kept(self->cloud, k)) {
            /* The bits of positive numbers sort as the numbers do. */
            double above = height - floor;
            uint64_t bits = 0;
            memcpy(&bits, &above, sizeof bits);
            items[self->tail.count++] =
                (ranked_point){~bits, self->cloud->marks[k] & EB_LOOSE, height};
        }
    }
    if (!eb_sort_list_sort(&self->tail, 0)) {
        return false;
    }
    while (self->tail.count < count) {
        items[self->tail.count++] = (ranked_point){.height = floor};
    }
    return true;
}

/* Moves a side that has passed so many points of the tail on, to each sharp face up to the point
 * last. Returns how many points it has passed then. */
static size_t pass_to_sharp_faces(const peeling *self, size_t passed, size_t last, double width) {
    const ranked_point *tail = self->tail.items.items;
    for (size_t next = passed + 1; next <= last; next++) {
        size_t count = next - passed;
        size_t window = eb_min_size(eb_max_size(eb_min_size(count, MAX_WINDOW), MIN_WINDOW),
                                    self->tail.count - 1 - next);
        double cut = tail[passed].height - tail[next].height;
        double inside = tail[next].height - tail[next + window].height;
        double rest = tail[passed].is_loose ? width : width - cut;
        double share = eb_max(PRICE * (double)count / (double)self->cloud->count, LEAST_CUT);
        if (cut > self->noise && cut >= share * rest &&
            cut * (double)window >= SHARPNESS * inside * (double)count) {
            passed = next;
            width = rest;
        }
    }
    return passed;
}

/* As pass_to_sharp_faces, but for loose points only, and as far as passing them pays. */
static size_t pass_halo(const peeling *self, size_t passed, size_t last, double width) {
    const ranked_point *tail = self->tail.items.items;
    double price = PRICE * width / (double)self->cloud->count;
    size_t best = passed;
    for (size_t next = passed + 1; next <= last; next++) {
        if (tail[best].height - tail[next].height > price * (double)(next - best)) {
            best = next;
        }
    }
    return tail[passed].height - tail[best].height > THINNEST_HALO * width ? best : passed;
}

/* The height of the highest point of the tail that is to be kept. The body's own points are judged
 * apart from the loose ones, so that far strays do not pay for a cut into the body. */
static double find_limit(const peeling *self, double width) {
    const ranked_point *tail = self->tail.items.items;
    size_t loose = 0;
    while (loose < self->spare && tail[loose].is_loose) {
        loose++;
    }
    size_t shallow = loose;
    double deepest = tail[loose].height - DEEPEST_CUT * self->cloud->link;
    while (shallow < self->spare && tail[shallow + 1].height >= deepest) {
        shallow++;
    }
    size_t passed = pass_to_sharp_faces(self, loose, shallow, width);
    if (passed == loose) {
        passed = pass_halo(self, pass_to_sharp_faces(self, 0, loose, width), loose, width);
    }
    return tail[passed].height;
}

static bool find_limits(peeling *self, size_t axis) {
    size_t window = eb_min_size(MAX_WINDOW, (self->kept - self->spare) / 2);
    size_t tail_count = self->spare + 1 + window;
    double floors[2];
    double width = measure(self, axis, tail_count, floors);
    for (size_t side = 0; side < 2; side++) {
        if (eb_is_cancelled() || !list_tail(self, side == 0 ? 1 : -1, floors[side], tail_count)) {
            return false;
        }
        self->limits[axis][side] = find_limit(self, width) + self->noise;
    }
    return true;
}

/* Marks the points beyond the limits. If the sides together have passed more points than the budget
 * allows, it marks those that lie furthest beyond. */
static void mark_strays(peeling *self) {
    eb_cloud *cloud = self->cloud;
    double *excesses = self->heights;
    size_t count = 0;
    for (size_t k = 0; k < cloud->count; k++) {
        excesses[k] = 0;
        for (size_t axis = 0; axis < cloud->dim && is_kept(cloud, k); axis++) {
            double height = height_of(self, k, axis);
            double beyond = eb_max(height - self->limits[axis][0], -height - self->limits[axis][1]);
            if (beyond > 0) {
                excesses[k] = eb_max(beyond / self->body_widths[axis], excesses[k]);
            }
        }
        if (excesses[k] > 0) {
            self->scratch[count++] = excesses[k];
        }
    }
    double allowed =
        count > self->spare ? eb_select(self->scratch, count, count - 1 - self->spare) : 0;
    for (size_t k = 0; k < cloud->count; k++) {
        if (excesses[k] > allowed) {
            cloud->marks[k] |= EB_STRAY;
            cloud->strays++;
        }
    }
}

bool eb_peel(eb_cloud *cloud, const double *origin, const double *axes) {
    if (cloud->strays == cloud->budget) {
        return true;
    }
    eb_array memory = {0};
    if (!eb_array_reserve_briefly(&memory, cloud->count, 2 * sizeof(double))) {
        return false;
    }
    peeling self = {.cloud = cloud,
                    .origin = origin,
                    .axes = axes,
                    .kept = cloud->count - cloud->strays,
                    .spare = cloud->budget - cloud->strays,
                    .noise = 1e-9 * cloud->link + 64 * DBL_EPSILON * eb_max_abs(origin, cloud->dim),
                    .heights = memory.items,
                    .scratch = (double *)memory.items + cloud->count};
    bool is_sound = true;
    for (size_t axis = 0; is_sound && axis < cloud->dim; axis++) {
        is_sound = find_limits(&self, axis);
    }
    if (is_sound) {
        mark_strays(&self);
    }
    eb_sort_list_free(&self.tail);
    eb_array_free(&memory);
    return is_sound;
}
