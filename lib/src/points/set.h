/* What an eb_set holds.
 *
 * Up to 3 dimensions the coordinates live in the tree alone. Above, where no tree would prune,
 * they are rows in order of slot, and the tree has one dimension: each row's hash, by which a
 * point is found from its coordinates. */
#ifndef EB_POINTS_SET_H
#define EB_POINTS_SET_H

#include <eigenbox/set.h>

#include "points/change_log.h"
#include "points/grid.h"
#include "points/ledger.h"
#include "points/tree.h"
#include "stats/sums.h"

#define EB_SET_GRIDS 2

struct eb_set {
    uint32_t dim;
    bool restoring;
    eb_id next_id;
    eb_moments *moments;
    eb_ledger ledger;
    eb_tree tree;
    eb_array rows;
    double cell_size; /* as chosen, or 0 */
    /* The grid in use, and the one before it; NULL until needed. An automatic size goes back and
     * forth when an outlier does, and the second grid saves a rebuild each time. */
    eb_grid *grids[EB_SET_GRIDS];
    eb_change_log *change_logs[EB_CACHE_KINDS]; /* each NULL until needed */
    uint64_t hull_work;     /* of all builds and repairs so far, as hull/work.h counts it */
    double column_errors[]; /* above 3 dimensions; see eb_batch */
};

/* The number of points, as eb_set_count gives it. Limits, windows and emptiness go by the count. */
static inline size_t eb_set_live_count(const eb_set *set) {
    return set->ledger.live;
}

/* The total weight of the stored points. The moments have this weight too, except while the set is
 * being edited or restored. */
static inline double eb_set_stored_weight(const eb_set *set) {
    return eb_weight_of_points(eb_set_live_count(set));
}

static inline void eb_set_drop_grid(eb_set *set, size_t which) {
    eb_grid_destroy(set->grids[which]);
    set->grids[which] = NULL;
}

static inline void eb_set_drop_grids(eb_set *set) {
    for (size_t i = 0; i < EB_SET_GRIDS; i++) {
        eb_set_drop_grid(set, i);
    }
}

static inline void eb_set_drop_cache(eb_set *set, eb_cache_kind which) {
    eb_change_log *watch = set->change_logs[which];
    if (watch != NULL) {
        eb_point_list_free(&watch->added);
        eb_point_list_free(&watch->removed);
        watch->destroy(watch);
        set->change_logs[which] = NULL;
    }
}

static inline bool eb_set_has_rows(const eb_set *set) {
    return set->dim > EB_LOW_DIM;
}

static inline double *eb_set_row(const eb_set *set, size_t slot) {
    return (double *)set->rows.items + slot * set->dim;
}

/* The point in a live slot: borrowed from the set, or copied to room. */
static inline const double *eb_set_point(const eb_set *set, size_t slot, double room[EB_LOW_DIM]) {
    if (eb_set_has_rows(set)) {
        return eb_set_row(set, slot);
    }
    eb_tree_read(&set->tree, slot, room);
    return room;
}

/* The same for all equal points, -0.0 and 0.0 among them. */
uint64_t eb_point_hash(const double *point, size_t dim);

/* What stands for a point in the tree: the point itself, or its hash, written to room. */
static inline const double *eb_set_key(const eb_set *set, const double *point, double *room) {
    if (!eb_set_has_rows(set)) {
        return point;
    }
    *room = (double)(eb_point_hash(point, set->dim) >> 11);
    return room;
}

#endif
