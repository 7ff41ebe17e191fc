/* Trimming has three steps. box/loose.h tells the body from the points that do not hang together
 * with it. box/peel.h decides which points to leave out, first along the body's principal axes,
 * which strays cannot have swung, and then along the axes of the fit. Last, the strays that lie in
 * the box anyway are taken back, so that the box is that of exactly the points inside it. */
#include "box/trim.h"

#include <float.h>
#include <string.h>

#include "base/checkpoint.h"
#include "base/sort_list.h"
#include "box/fit_points.h"
#include "box/loose.h"
#include "box/naming.h"
#include "box/peel.h"
#include "points/set.h"
#include "stats/components.h"

/* Each round of taking strays back costs a fit. Only a cloud without a clear edge needs more than
 * one, because its box turns a little each time. */
enum { MAX_READMISSIONS = 24 };

typedef struct trimming {
    eb_cloud cloud;
    eb_box *box;
    const eb_box_options *options;
    double cell_size;
    double *chosen; /* room for all points */
} trimming;

typedef struct hashed_point {
    uint64_t hash;
    uint64_t first_bits; /* of the first coordinate, in case two hashes are equal */
    uint64_t index;
} hashed_point;

EB_SORTED_BY(hashed_point, hash, first_bits);

/* Copies the points in order of hash, so that not even a rounding depends on the order given. */
static bool shuffle(const double *points, size_t count, size_t dim, double *shuffled) {
    eb_sort_list list = {0};
    hashed_point *items = eb_sort_list_room(&list, count);
    for (; items != NULL && list.count < count; list.count++) {
        const double *point = points + list.count * dim;
        double first = point[0] + 0.0;
        items[list.count] = (hashed_point){.hash = eb_point_hash(point, dim), .index = list.count};
        memcpy(&items[list.count].first_bits, &first, sizeof first);
    }
    bool is_sorted = items != NULL && !eb_is_cancelled() && eb_sort_list_sort(&list, 0);
    for (size_t k = 0; is_sorted && k < count; k++) {
        for (size_t i = 0; i < dim; i++) {
            shuffled[k * dim + i] = points[items[k].index * dim + i] + 0.0;
        }
    }
    eb_sort_list_free(&list);
    return is_sorted;
}

/* Lists the points that do not have this mark, and returns how many they are. */
static size_t choose_without(trimming *self, uint8_t mark) {
    const eb_cloud *cloud = &self->cloud;
    size_t count = 0;
    for (size_t k = 0; k < cloud->count; k++) {
        for (size_t i = 0; i < cloud->dim; i++) {
            self->chosen[count * cloud->dim + i] = cloud->points[k * cloud->dim + i];
        }
        count += (cloud->marks[k] & mark) == 0;
    }
    return count;
}

static eb_status fit_kept(trimming *self) {
    return eb_box_fit_all_points(self->box, self->chosen, choose_without(self, EB_STRAY),
                                 self->options, self->cell_size);
}

static eb_status peel_along_body(trimming *self) {
    double values[EB_COMPONENTS_VALUES(EB_LOW_DIM)];
    eb_components body;
    eb_components_place(&body, self->cloud.dim, values);
    eb_moments *moments = NULL;
    eb_status status = eb_moments_create(self->cloud.dim, &moments);
    if (status == EB_OK) {
        status = eb_moments_add(moments, self->chosen, choose_without(self, EB_LOOSE));
    }
    if (status == EB_OK) {
        status = eb_components_compute(&body, moments, 0);
    }
    eb_moments_destroy(moments);
    if (status == EB_OK && !eb_peel(&self->cloud, body.mean, body.axes)) {
        status = eb_why_abandoned();
    }
    return status;
}

static eb_status peel_along_box(trimming *self) {
    size_t before = self->cloud.strays;
    if (!eb_peel(&self->cloud, self->box->center, self->box->axes)) {
        return eb_why_abandoned();
    }
    return self->cloud.strays > before ? fit_kept(self) : EB_OK;
}

/* Keeps the strays that lie in the box, up to its rounding. Returns whether there were any. */
static bool readmit(trimming *self) {
    eb_cloud *cloud = &self->cloud;
    const eb_box *box = self->box;
    size_t dim = cloud->dim;
    size_t before = cloud->strays;
    double slack =
        2 * DBL_EPSILON * (eb_max_abs(box->center, dim) + eb_max_abs(box->half_extents, dim));
    for (size_t k = 0; k < cloud->count; k++) {
        bool returns = (cloud->marks[k] & EB_STRAY) != 0;
        for (size_t i = 0; returns && i < dim; i++) {
            double height =
                eb_height(cloud->points + k * dim, 1, dim, box->center, box->axes + i * dim);
            returns = fabs(height) <= box->half_extents[i] + slack;
        }
        if (returns) {
            cloud->marks[k] &= (uint8_t)~EB_STRAY;
            cloud->strays--;
        }
    }
    return cloud->strays < before;
}

static eb_status trim(trimming *self) {
    eb_status status = eb_mark_loose(&self->cloud) ? peel_along_body(self) : eb_why_abandoned();
    if (status == EB_OK) {
        status = fit_kept(self);
    }
    if (status == EB_OK) {
        status = peel_along_box(self);
    }
    for (size_t round = 0; status == EB_OK && readmit(self) && round < MAX_READMISSIONS; round++) {
        status = fit_kept(self);
    }
    self->box->outside = self->cloud.strays;
    return status;
}

eb_status eb_box_trim(eb_box *box, const double *points, size_t count,
                      const eb_box_options *options, double cell_size) {
    size_t dim = box->dim;
    eb_array memory = {0};
    if (!eb_array_reserve_briefly(&memory, count, 2 * dim * sizeof(double) + 1)) {
        return EB_NO_MEMORY;
    }
    double *shuffled = memory.items;
    uint8_t *marks = (uint8_t *)(shuffled + 2 * count * dim);
    memset(marks, 0, count);
    /* The axes are named last, so that near cannot change which points are left out. */
    eb_box_options unnamed = *options;
    unnamed.has_near = false;
    trimming self = {.cloud = {.dim = dim,
                               .count = count,
                               .points = shuffled,
                               .marks = marks,
                               .budget = eb_trim_budget(options, count)},
                     .box = box,
                     .options = &unnamed,
                     .cell_size = cell_size,
                     .chosen = shuffled + count * dim};
    eb_status status = shuffle(points, count, dim, shuffled) ? trim(&self) : eb_why_abandoned();
    eb_array_free(&memory);
    if (status == EB_OK) {
        eb_box_name_axes(box, options);
    }
    return status;
}
