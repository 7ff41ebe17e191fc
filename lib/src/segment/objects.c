/* The objects of a set: leaves out the ground, clusters the rest, and ranks the clusters. */
#include <stdlib.h>

#include "base/checkpoint.h"
#include "base/sort_list.h"
#include "segment/clusters.h"
#include "segment/ground.h"
#include "segment/segments.h"

typedef struct ranked_cluster {
    uint64_t others; /* the points that are not in it, so that the largest sorts first */
    uint64_t first_point;
    uint64_t label;
} ranked_cluster;
EB_SORTED_BY(ranked_cluster, others, first_point);

const char *eb_object_options_flaw(const eb_object_options *options, size_t dim) {
    if (dim != 2 && dim != 3) {
        return "objects need a set of 2 or 3 dimensions";
    }
    if (!(options->gap >= 0 && isfinite(options->gap))) {
        return "gap must be finite and not negative";
    }
    if (options->min_points < 1) {
        return "min_points must be at least 1";
    }
    if (!(options->ground >= 0 && isfinite(options->ground))) {
        return "ground must be finite and not negative";
    }
    if (options->ground > 0 && dim != 3) {
        return "ground needs a set of 3 dimensions";
    }
    return eb_box_options_flaw(&options->box, dim);
}

static eb_status label_clusters(const eb_cloud *cloud, double gap) {
    eb_array memory = {0};
    if (!eb_array_reserve_briefly(&memory, cloud->count, sizeof(eb_item))) {
        return EB_NO_MEMORY;
    }
    eb_item *items = memory.items;
    for (size_t i = 0; i < cloud->count; i++) {
        const double *point = eb_cloud_point(cloud, i);
        items[i] = (eb_item){{point[0], point[1], cloud->dim == 3 ? point[2] : 0}, i};
    }
    eb_status status = eb_label_clusters(items, cloud->count, gap, cloud->labels);
    eb_array_free(&memory);
    return status;
}

/* Lists the clusters that are large enough. table comes zeroed, and is left so. */
static eb_status list_clusters(const eb_cloud *cloud, const eb_object_options *options,
                               uint32_t *table, eb_sort_list *clusters) {
    for (size_t i = 0; i < cloud->count; i++) {
        table[cloud->labels[i]]++;
    }
    for (size_t i = 0; i < cloud->count; i++) {
        uint32_t label = cloud->labels[i];
        if (table[label] >= options->min_points) {
            if (options->most > 0 && clusters->count == options->most) {
                return EB_TOO_MANY_RESULTS;
            }
            ranked_cluster *cluster = eb_sort_list_room(clusters, 1);
            if (cluster == NULL) {
                return EB_NO_MEMORY;
            }
            *cluster = (ranked_cluster){cloud->count - table[label], i, label};
            clusters->count++;
        }
        table[label] = 0;
    }
    return EB_OK;
}

/* Replaces each label by its cluster's rank, or by EB_NONE if the cluster is too small. */
static eb_status rank_clusters(const eb_cloud *cloud, const eb_object_options *options,
                               size_t *count) {
    uint32_t *table = calloc(cloud->count + 1, sizeof *table);
    if (table == NULL) {
        return EB_NO_MEMORY;
    }
    eb_sort_list clusters = {0};
    eb_status status = list_clusters(cloud, options, table, &clusters);
    if (status == EB_OK && (eb_is_cancelled() || !eb_sort_list_sort(&clusters, 0))) {
        status = eb_why_abandoned();
    }
    if (status == EB_OK) {
        const ranked_cluster *ranked = clusters.items.items;
        for (size_t rank = 0; rank < clusters.count; rank++) {
            table[ranked[rank].label] = (uint32_t)rank + 1;
        }
        for (size_t i = 0; i < cloud->count; i++) {
            uint32_t label = cloud->labels[i];
            cloud->labels[i] = table[label] == 0 ? EB_NONE : table[label] - 1;
        }
        *count = clusters.count;
    }
    eb_sort_list_free(&clusters);
    free(table);
    return status;
}

eb_status eb_set_objects(const eb_set *set, const eb_object_options *options,
                         eb_segments **objects) {
    *objects = NULL;
    if (eb_object_options_flaw(options, eb_set_dim(set)) != NULL) {
        return EB_INVALID;
    }
    eb_cloud cloud;
    eb_ground ground = {0};
    size_t count = 0;
    eb_status status = eb_cloud_copy(&cloud, set);
    if (status == EB_OK && options->ground > 0) {
        const double z[3] = {0, 0, 1};
        const double *up = options->box.has_up ? options->box.up : z;
        status = eb_remove_ground(&cloud, options->ground, up, &ground);
    }
    if (status == EB_OK) {
        status = label_clusters(&cloud, options->gap);
    }
    if (status == EB_OK) {
        status = rank_clusters(&cloud, options, &count);
    }
    if (status == EB_OK) {
        status = eb_segments_create(&cloud, count, options->with_ids, &options->box, objects);
    }
    if (status == EB_OK && ground.exists) {
        (*objects)->has_ground = true;
        (*objects)->ground = ground.plane;
        (*objects)->ground_count = ground.count;
    }
    eb_cloud_free(&cloud);
    return status;
}
