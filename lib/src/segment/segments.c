#include "segment/segments.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "base/assertion.h"
#include "base/checkpoint.h"
#include "base/parallel.h"
#include "base/util.h"

/* A task fits the boxes of the segments that start within one stretch of so many points. */
enum { MEMBERS_PER_TASK = 1024 };

/* One block, which goes on with the pointers to the items, and then all their ids. */
typedef struct owned_segments {
    eb_segments public;
    eb_segment items[];
} owned_segments;

typedef struct box_job {
    const eb_cloud *cloud;
    const eb_box_options *options;
    owned_segments *owned;
    eb_id *ids;        /* NULL unless they were asked for */
    uint32_t *members; /* the indices of the labelled points, by segment and then ascending */
    uint32_t *starts;  /* where each segment starts in members */
    _Atomic eb_status failure;
} box_job;

eb_segment *eb_segments_item(eb_segments *segments, size_t index) {
    return &((owned_segments *)segments)->items[index];
}

void eb_segments_destroy(eb_segments *segments) {
    for (size_t i = 0; segments != NULL && i < segments->count; i++) {
        eb_box_destroy((eb_box *)segments->items[i]->box);
    }
    free(segments);
}

static bool allocate(box_job *job, size_t count, size_t id_count) {
    job->owned = calloc(1, sizeof *job->owned + count * (sizeof(eb_segment) + sizeof(void *)) +
                               (id_count + 1) * sizeof(eb_id));
    if (job->owned == NULL) {
        return false;
    }
    eb_id *ids = (eb_id *)(job->owned->items + count);
    const eb_segment **pointers = (const eb_segment **)(ids + id_count);
    for (size_t i = 0; i < count; i++) {
        pointers[i] = &job->owned->items[i];
    }
    job->owned->public = (eb_segments){.count = count, .items = pointers};
    job->ids = id_count > 0 ? ids : NULL;
    return true;
}

/* A counting sort of the points by their labels. */
static void list_members(box_job *job) {
    const eb_cloud *cloud = job->cloud;
    eb_segment *items = job->owned->items;
    for (size_t i = 0; i < cloud->count; i++) {
        if (cloud->labels[i] != EB_NONE) {
            items[cloud->labels[i]].count++;
        }
    }
    size_t end = 0;
    for (size_t i = 0; i < job->owned->public.count; i++) {
        EB_ASSERT(items[i].count > 0);
        end += items[i].count;
        job->starts[i] = (uint32_t)end;
    }
    for (size_t i = cloud->count; i-- > 0;) {
        if (cloud->labels[i] != EB_NONE) {
            job->members[--job->starts[cloud->labels[i]]] = (uint32_t)i;
        }
    }
}

/* Gives a segment its ids and its box. scratch is for a copy of its points. */
static eb_status describe(const box_job *job, size_t index, eb_array *scratch) {
    const eb_cloud *cloud = job->cloud;
    eb_segment *segment = &job->owned->items[index];
    const uint32_t *members = job->members + job->starts[index];
    eb_box *box = NULL;
    if (eb_is_cancelled() ||
        !eb_array_reserve(scratch, segment->count, cloud->dim * sizeof(double)) ||
        eb_box_create(cloud->dim, &box) != EB_OK) {
        return eb_why_abandoned();
    }
    segment->box = box;
    double *points = scratch->items;
    for (size_t i = 0; i < segment->count; i++) {
        for (size_t axis = 0; axis < cloud->dim; axis++) {
            points[i * cloud->dim + axis] = eb_cloud_point(cloud, members[i])[axis];
        }
    }
    if (job->ids != NULL) {
        eb_id *ids = job->ids + job->starts[index];
        for (size_t i = 0; i < segment->count; i++) {
            ids[i] = cloud->ids[members[i]];
        }
        segment->ids = ids;
    }
    return eb_box_fit_points(box, points, segment->count, job->options);
}

/* The first segment that starts at this member or later. */
static size_t first_segment_from(const box_job *job, size_t member) {
    size_t low = 0;
    size_t high = job->owned->public.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (job->starts[middle] < member) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static bool describe_some(void *context, size_t task) {
    box_job *job = context;
    eb_array scratch = {0};
    eb_status status = EB_OK;
    size_t end = first_segment_from(job, (task + 1) * MEMBERS_PER_TASK);
    for (size_t i = first_segment_from(job, task * MEMBERS_PER_TASK); i < end && status == EB_OK;
         i++) {
        status = describe(job, i, &scratch);
    }
    eb_array_free(&scratch);
    if (status != EB_OK) {
        atomic_store(&job->failure, status);
    }
    return status == EB_OK;
}

eb_status eb_segments_create(const eb_cloud *cloud, size_t count, bool with_ids,
                             const eb_box_options *box, eb_segments **segments) {
    size_t assigned = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        assigned += cloud->labels[i] != EB_NONE;
    }
    box_job job = {.cloud = cloud, .options = box};
    job.members = malloc((assigned + count + 1) * sizeof *job.members);
    if (job.members == NULL || !allocate(&job, count, with_ids ? assigned : 0)) {
        free(job.members);
        return EB_NO_MEMORY;
    }
    job.starts = job.members + assigned;
    job.owned->public.unassigned = cloud->count - assigned;
    list_members(&job);
    eb_status status = eb_run_tasks(eb_divide_up(assigned, MEMBERS_PER_TASK), describe_some, &job);
    free(job.members);
    if (status == EB_OK) {
        *segments = &job.owned->public;
        return EB_OK;
    }
    eb_segments_destroy(&job.owned->public);
    /* A box can fail for causes that eb_run_tasks does not know, such as a grid that is too fine.
     */
    return status == EB_NO_MEMORY && job.failure != EB_OK ? job.failure : status;
}
