#include "segment/cloud.h"

#include <string.h>

#include "base/checkpoint.h"
#include "base/util.h"

eb_status eb_cloud_copy(eb_cloud *cloud, const eb_set *set) {
    size_t dim = eb_set_dim(set);
    size_t count = eb_set_count(set);
    *cloud = (eb_cloud){.dim = dim, .count = count};
    size_t point_size = sizeof(eb_id) + dim * sizeof(double) + sizeof(uint32_t);
    if (!eb_array_reserve_briefly(&cloud->memory, count + 1, point_size)) {
        return EB_NO_MEMORY;
    }
    cloud->ids = cloud->memory.items;
    cloud->points = (double *)(cloud->ids + count);
    cloud->labels = (uint32_t *)(cloud->points + count * dim);
    for (size_t done = 0; done < count;) {
        if (eb_is_cancelled()) {
            return EB_CALLED_OFF;
        }
        eb_id next = done == 0 ? 0 : cloud->ids[done - 1] + 1;
        size_t listed = eb_set_list(set, next, eb_min_size(count - done, EB_POINTS_PER_TASK),
                                    cloud->ids + done, cloud->points + done * dim);
        memset(cloud->labels + done, 0xff, listed * sizeof *cloud->labels);
        done += listed;
    }
    return EB_OK;
}

void eb_cloud_free(eb_cloud *cloud) {
    eb_array_free(&cloud->memory);
}
