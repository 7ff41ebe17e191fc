#include "segment/free_points.h"

#include "base/assertion.h"
#include "base/checkpoint.h"
#include "base/parallel.h"
#include "math/vector3.h"
#include "simd/kernels.h"

/* So many points stay in the first-level cache while several planes are tried on them. */
enum { BLOCK = 1024 };

typedef union partial {
    eb_scatter scatter;
    size_t counts[EB_MAX_COUNTED];
} partial;

/* A pass over all the points. Its tasks have fixed ranges and are summed in order, so the rounding
 * does not depend on the threads. */
typedef struct pass {
    const eb_free_points *points;
    const eb_candidate *planes;
    size_t plane_count;
    partial *partials;
} pass;

static size_t task_count(const eb_free_points *points) {
    return eb_divide_up(points->count, EB_POINTS_PER_TASK);
}

static size_t task_end(const eb_free_points *points, size_t task) {
    return eb_min_size((task + 1) * EB_POINTS_PER_TASK, points->count);
}

typedef struct copy_job {
    const eb_free_points *points;
    const eb_cloud *cloud;
} copy_job;

static bool copy_some(void *context, size_t task) {
    const copy_job *job = context;
    const eb_free_points *points = job->points;
    for (size_t i = task * EB_POINTS_PER_TASK, end = task_end(points, task); i < end; i++) {
        const double *point = eb_cloud_point(job->cloud, points->indices[i]);
        for (size_t axis = 0; axis < 3; axis++) {
            points->columns[axis][i] = point[axis];
        }
    }
    return true;
}

eb_status eb_free_points_init(eb_free_points *points, const eb_cloud *cloud) {
    EB_ASSERT(cloud->dim == 3);
    size_t count = cloud->count;
    *points = (eb_free_points){.kernels = eb_kernels_best()->bands, .count = count};
    size_t stride = (count / 8 + 1) * 8; /* so that each column starts on a cache line */
    if (!eb_array_reserve_briefly(&points->memory, stride, 3 * sizeof(double) + sizeof(uint32_t)) ||
        !eb_array_reserve(&points->partials, task_count(points), sizeof(partial))) {
        return EB_NO_MEMORY;
    }
    for (size_t axis = 0; axis < 3; axis++) {
        points->columns[axis] = (double *)points->memory.items + axis * stride;
    }
    points->indices = (uint32_t *)(points->columns[2] + stride);
    uint64_t random = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (i % EB_POINTS_PER_TASK == 0 && eb_is_cancelled()) {
            return EB_CALLED_OFF;
        }
        /* A Fisher-Yates shuffle. */
        size_t other = eb_random_below(&random, i + 1);
        points->indices[i] = i;
        points->indices[i] = points->indices[other];
        points->indices[other] = i;
    }
    return eb_run_tasks(task_count(points), copy_some, &(copy_job){points, cloud});
}

void eb_free_points_free(eb_free_points *points) {
    eb_array_free(&points->memory);
    eb_array_free(&points->partials);
}

size_t eb_free_points_inliers(const eb_free_points *points, const eb_band *band, size_t end,
                              size_t most, uint32_t *inliers) {
    size_t found = 0;
    uint32_t inside[BLOCK];
    for (size_t first = 0; first < end && found < most; first += BLOCK) {
        size_t count = points->kernels->select(band, points->columns, first,
                                               eb_min_size(first + BLOCK, end), inside);
        for (size_t i = 0; i < count && found < most; i++) {
            inliers[found++] = inside[i];
        }
    }
    return found;
}

eb_scatter eb_free_points_scatter(const eb_free_points *points, const eb_candidate *plane,
                                  size_t first, size_t end) {
    eb_scatter scatter = {0};
    uint32_t inside[BLOCK];
    for (; first < end; first += BLOCK) {
        size_t count = points->kernels->select(&plane->band, points->columns, first,
                                               eb_min_size(first + BLOCK, end), inside);
        for (size_t i = 0; i < count; i++) {
            double offset[3];
            eb_free_point(points, inside[i], offset);
            eb_subtract3(offset, plane->anchor, offset);
            eb_scatter_add(&scatter, offset);
        }
    }
    return scatter;
}

static bool scatter_some(void *context, size_t task) {
    const pass *job = context;
    job->partials[task].scatter = eb_free_points_scatter(
        job->points, job->planes, task * EB_POINTS_PER_TASK, task_end(job->points, task));
    return true;
}

eb_status eb_free_points_scatter_all(const eb_free_points *points, const eb_candidate *plane,
                                     eb_scatter *scatter) {
    pass job = {points, plane, 1, points->partials.items};
    eb_status status = eb_run_tasks(task_count(points), scatter_some, &job);
    *scatter = (eb_scatter){0};
    for (size_t task = 0; status == EB_OK && task < task_count(points); task++) {
        eb_scatter_merge(scatter, &job.partials[task].scatter);
    }
    return status;
}

static bool count_some(void *context, size_t task) {
    const pass *job = context;
    const eb_free_points *points = job->points;
    partial found = {.counts = {0}};
    size_t end = task_end(points, task);
    for (size_t first = task * EB_POINTS_PER_TASK; first < end; first += BLOCK) {
        for (size_t i = 0; i < job->plane_count; i++) {
            found.counts[i] += points->kernels->count(&job->planes[i].band, points->columns, first,
                                                      eb_min_size(first + BLOCK, end));
        }
    }
    job->partials[task] = found;
    return true;
}

eb_status eb_free_points_count(const eb_free_points *points, eb_candidate *planes, size_t count) {
    EB_ASSERT(count <= EB_MAX_COUNTED);
    pass job = {points, planes, count, points->partials.items};
    eb_status status = eb_run_tasks(task_count(points), count_some, &job);
    for (size_t i = 0; status == EB_OK && i < count; i++) {
        size_t inliers = 0;
        for (size_t task = 0; task < task_count(points); task++) {
            inliers += job.partials[task].counts[i];
        }
        planes[i].share = (double)inliers / (double)points->count;
    }
    return status;
}

/* The last point fills each hole. Going from the end, that point is never one to be removed. */
double eb_free_points_take(eb_free_points *points, const eb_band *band, uint32_t label,
                           uint32_t *labels) {
    size_t before = points->count;
    double squares = 0;
    uint32_t inside[BLOCK];
    for (size_t block = eb_divide_up(before, BLOCK); block-- > 0;) {
        size_t count = points->kernels->select(band, points->columns, block * BLOCK,
                                               eb_min_size((block + 1) * BLOCK, before), inside);
        while (count > 0) {
            uint32_t hole = inside[--count];
            size_t last = --points->count;
            double point[3];
            eb_free_point(points, hole, point);
            double height = eb_band_height(band, point);
            squares += height * height;
            labels[points->indices[hole]] = label;
            points->indices[hole] = points->indices[last];
            for (size_t axis = 0; axis < 3; axis++) {
                points->columns[axis][hole] = points->columns[axis][last];
            }
        }
    }
    EB_ASSERT(points->count < before);
    return sqrt(squares / (double)(before - points->count));
}
