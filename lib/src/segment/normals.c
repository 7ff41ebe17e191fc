/* Normals by the PCA of each point's k nearest neighbours.
 *
 * A point's covariance is summed over its neighbours in order of distance and id, and the eigen-
 * solver treats each matrix on its own. So the bits of a normal do not depend on the tree, on the
 * page that it is asked for in, or on how the work is shared out. */
#include <eigenbox/segment.h>

#include <stdlib.h>
#include <string.h>

#include "base/checkpoint.h"
#include "base/parallel.h"
#include "segment/normals_order.h"
#include "segment/normals_search.h"
#include "stats/components.h"

/* The points of a task have about so many neighbours in all, which takes up to a millisecond. */
enum { NEIGHBOURS_PER_TASK = 1 << 15 };

/* With a scaled trace below this, the covariance has lost digits to underflow. The neighbours are
 * then within 1e-265 of each other, and count as equal. */
static const double LEAST_TRACE = 0x1p-960;

typedef struct normal_job {
    const eb_set *set;
    const eb_normal_options *options;
    size_t k; /* no more than the set has points */
    double scale;
    const eb_page_point *points;
    size_t count;
    size_t points_per_task;
    double *normals;
    double *curvatures;
} normal_job;

/* The scratch of one task. */
typedef struct normal_work {
    eb_group_search search;
    eb_eigen_batch batch;
    uint32_t tags[EB_MAX_NEIGHBOURS];
    double squares[EB_MAX_NEIGHBOURS];
    double offsets[EB_MAX_NEIGHBOURS][3];
} normal_work;

const char *eb_normal_options_flaw(const eb_normal_options *options, size_t dim) {
    if (dim != 3) {
        return "normals need a set of 3 dimensions";
    }
    if (options->k < 3 || options->k > EB_MAX_NEIGHBOURS) {
        return "k must be from 3 to 1024";
    }
    if (options->has_toward && eb_first_bad_coordinate(options->toward, 3) < 3) {
        return "toward must be finite, and within 1e30 of zero";
    }
    return NULL;
}

static inline void read_point(const eb_tree *tree, uint32_t location, double *point) {
    const double *lane = eb_tree_block(tree, location / EB_LEAF_SIZE) + location % EB_LEAF_SIZE;
    for (size_t i = 0; i < 3; i++) {
        point[i] = lane[i * EB_LEAF_SIZE];
    }
}

/* Writes the covariance of the neighbours that were just found for point, over its trace, at an
 * index of the batch. Offsets from the point itself keep their digits far from the origin, and a
 * second pass about their mean cancels nothing. */
static void add_covariance(const normal_job *job, normal_work *work, const double *point,
                           size_t at) {
    double mean[3] = {0, 0, 0};
    for (size_t n = 0; n < job->k; n++) {
        double neighbour[3];
        read_point(&job->set->tree, work->search.list.tags[n], neighbour);
        for (size_t i = 0; i < 3; i++) {
            work->offsets[n][i] = (neighbour[i] - point[i]) * job->scale;
            mean[i] += work->offsets[n][i];
        }
    }
    for (size_t i = 0; i < 3; i++) {
        mean[i] /= (double)job->k;
    }
    double diagonal[3] = {0, 0, 0};
    double off_diagonal[3] = {0, 0, 0};
    for (size_t n = 0; n < job->k; n++) {
        const double *offset = work->offsets[n];
        double centred[3] = {offset[0] - mean[0], offset[1] - mean[1], offset[2] - mean[2]};
        for (size_t i = 0; i < 3; i++) {
            diagonal[i] += centred[i] * centred[i];
            off_diagonal[i] += centred[(i + 1) % 3] * centred[(i + 2) % 3];
        }
    }
    double trace = diagonal[0] + diagonal[1] + diagonal[2];
    double factor = trace > LEAST_TRACE ? 1 / trace : 0;
    for (size_t i = 0; i < 3; i++) {
        work->batch.diagonal[i][at] = diagonal[i] * factor;
        work->batch.off_diagonal[i][at] = off_diagonal[i] * factor;
    }
}

/* Flips a normal to face the point that the options name. If they name none, or the normal is
 * square to the way there, its largest entry is made positive. */
static void orient(const normal_job *job, uint32_t location, double *normal) {
    double side = 0;
    if (job->options->has_toward) {
        double point[3];
        read_point(&job->set->tree, location, point);
        for (size_t i = 0; i < 3; i++) {
            side += normal[i] * (job->options->toward[i] - point[i]);
        }
    }
    double sign = copysign(1, side != 0 ? side : eb_largest_entry(3, normal));
    for (size_t i = 0; i < 3; i++) {
        normal[i] = sign * normal[i] + 0.0; /* the sum turns -0.0 into 0.0 */
    }
}

/* Writes the result for a point, whose solved matrix is at an index of the batch. */
static void write_normal(const normal_job *job, const eb_eigen_batch *batch, size_t at,
                         eb_page_point point) {
    double values[3];
    for (size_t i = 0; i < 3; i++) {
        values[i] = eb_max(batch->diagonal[i][at], 0);
    }
    size_t last = values[1] <= values[0] ? 1 : 0;
    last = values[2] <= values[last] ? 2 : last;
    double largest = eb_max(eb_max(values[0], values[1]), values[2]);
    bool has_normal = eb_median3(values[0], values[1], values[2]) > EB_RANK_THRESHOLD * largest;
    double normal[3] = {0, 0, 0};
    double curvature = 0;
    if (has_normal) {
        for (size_t i = 0; i < 3; i++) {
            normal[i] = batch->vectors[last][i][at];
        }
        orient(job, point.location, normal);
        curvature = values[last] / (values[0] + values[1] + values[2]);
    }
    memcpy(job->normals + 3 * (size_t)point.row, normal, sizeof normal);
    if (job->curvatures != NULL) {
        job->curvatures[point.row] = curvature;
    }
}

/* Solves the batch, which has the matrices of the count points before the index end. */
static void flush(const normal_job *job, normal_work *work, size_t end, size_t count) {
    job->set->tree.kernels->solve_eigen_batch(&work->batch, count);
    for (size_t at = 0; at < count; at++) {
        write_normal(job, &work->batch, at, job->points[end - count + at]);
    }
}

/* Reads the points from the index first on that share a leaf, and returns how many. */
static size_t read_group(const normal_job *job, size_t first, size_t end, double *points) {
    uint32_t leaf = job->points[first].location / EB_LEAF_SIZE;
    size_t count = 0;
    do {
        read_point(&job->set->tree, job->points[first + count].location, points + 3 * count);
        count++;
    } while (first + count < end && job->points[first + count].location / EB_LEAF_SIZE == leaf);
    return count;
}

static bool find_normals(const normal_job *job, normal_work *work, size_t next, size_t end) {
    size_t waiting = 0;
    while (next < end) {
        double group[3 * EB_LEAF_SIZE];
        size_t count = read_group(job, next, end, group);
        eb_group_search_begin(&work->search, group, count);
        for (size_t i = 0; i < count; i++) {
            if (!eb_group_search_find(&work->search, group + 3 * i)) {
                return false;
            }
            add_covariance(job, work, group + 3 * i, waiting++);
            if (++next == end || waiting == EB_EIGEN_BATCH) {
                flush(job, work, next, waiting);
                waiting = 0;
            }
        }
    }
    return true;
}

static bool run_task(void *context, size_t index) {
    const normal_job *job = context;
    normal_work *work = malloc(sizeof *work);
    if (work == NULL) {
        return false;
    }
    memset(&work->batch, 0, sizeof work->batch);
    eb_shortlist_init(&work->search.list, job->set, job->k, job->scale, work->tags, work->squares);
    /* k copies of a point have no normal whichever they are. Finding those with the lowest ids
     * would make each copy read all the others. */
    work->search.list.any_copies = true;
    size_t first = index * job->points_per_task;
    bool is_done =
        find_normals(job, work, first, eb_min_size(first + job->points_per_task, job->count));
    free(work);
    return is_done;
}

eb_status eb_set_normals(const eb_set *set, const eb_normal_options *options, eb_id first,
                         size_t limit, double *normals, double *curvatures, size_t *count) {
    *count = 0;
    if (eb_normal_options_flaw(options, set->dim) != NULL) {
        return EB_INVALID;
    }
    if (limit == 0 || eb_set_live_count(set) == 0) {
        return EB_OK;
    }
    static const double ORIGIN[3] = {0, 0, 0};
    normal_job job = {.set = set,
                      .options = options,
                      .k = eb_min_size(options->k, eb_set_live_count(set)),
                      .scale = eb_nearest_scale(set, ORIGIN),
                      .points_per_task = NEIGHBOURS_PER_TASK / eb_max_size(options->k, 16)};
    job.normals = normals;
    job.curvatures = curvatures;
    eb_array points = {0};
    if (!eb_page_in_leaf_order(set, first, limit, &points, &job.count)) {
        eb_array_free(&points);
        return eb_why_abandoned();
    }
    job.points = points.items;
    eb_status status = eb_run_tasks(eb_divide_up(job.count, job.points_per_task), run_task, &job);
    eb_array_free(&points);
    *count = status == EB_OK ? job.count : 0;
    return status;
}
