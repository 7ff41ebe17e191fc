/* What an eb_set holds: a ledger of ids, a tree of coordinates, the moments, and the grids and
 * caches that were built from the points.
 *
 * Up to 3 dimensions the coordinates live in the tree alone. Above 3, no tree would prune, so the
 * coordinates are rows in order of slot. The tree then has one dimension and holds each row's hash,
 * by which a point is found from its coordinates. */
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
    bool restoring; /* from eb_set_begin_restore on, edits leave the moments alone */
    eb_id next_id;
    eb_moments *moments;
    eb_ledger ledger;
    eb_tree tree;
    eb_array rows;    /* only above 3 dimensions */
    double cell_size; /* as the caller chose it, or 0 for an automatic size */
    /* The grid in use, and a spare: the one that was in use before. Each is NULL until needed. An
     * automatic size goes back and forth when an outlier comes and goes, and the spare saves a
     * rebuild each time. */
    eb_grid *grids[EB_SET_GRIDS];
    eb_change_log *change_logs[EB_CACHE_KINDS]; /* the caches, each NULL until needed */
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
    eb_change_log *changes = set->change_logs[which];
    if (changes != NULL) {
        eb_point_list_free(&changes->added);
        eb_point_list_free(&changes->removed);
        changes->destroy(changes);
        set->change_logs[which] = NULL;
    }
}

static inline bool eb_set_has_rows(const eb_set *set) {
    return set->dim > EB_LOW_DIM;
}

static inline double *eb_set_row(const eb_set *set, size_t slot) {
    return (double *)set->rows.items + slot * set->dim;
}

/* The point in a live slot. The result points into the set's rows, or to a copy in scratch. */
static inline const double *eb_set_point(const eb_set *set, size_t slot,
                                         double scratch[EB_LOW_DIM]) {
    if (eb_set_has_rows(set)) {
        return eb_set_row(set, slot);
    }
    eb_tree_read(&set->tree, slot, scratch);
    return scratch;
}

/* A hash that is the same for equal points. It takes -0.0 to equal 0.0. */
uint64_t eb_point_hash(const double *point, size_t dim);

/* A point's key in the tree. That is the point itself, or in a set with rows its hash, which is cut
 * to the 53 bits of a double and written to scratch. */
static inline const double *eb_set_key(const eb_set *set, const double *point, double *scratch) {
    if (!eb_set_has_rows(set)) {
        return point;
    }
    *scratch = (double)(eb_point_hash(point, set->dim) >> 11);
    return scratch;
}

#endif
