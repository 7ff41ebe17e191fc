/* The k nearest of the points that a search has offered so far, with ties by id.
 *
 * A point is known by a tag. That is its location in the tree, or in a set with rows its slot. So a
 * search reads only coordinates, and looks up an id only where two squares (simd/neighbours.h) tie.
 *
 * For a small k, offers are appended, and now and then all are ranked at once and cut back to k.
 * Inserting each into a sorted list would mispredict a branch each time. For a large k the list is
 * a binary heap with the furthest on top. */
#ifndef EB_POINTS_SHORTLIST_H
#define EB_POINTS_SHORTLIST_H

#include "points/set.h"

typedef struct eb_shortlist {
    const eb_set *set;
    eb_near_probe probe; /* its limit falls as nearer points are found */
    size_t k;
    /* Whether any k points at distance 0 will do. That saves reading every copy of a point. */
    bool any_copies;
    size_t count;
    size_t sorted;   /* how many of the first entries are in order; only for a small k */
    double furthest; /* the square of the k-th as last worked out, or -1 */
    double *squares; /* these two point into the caller's buffers, or into one of the halves */
    uint32_t *tags;
    struct eb_shortlist_half {
        double squares[EB_MOST_RANKED];
        uint32_t tags[EB_MOST_RANKED];
    } halves[2]; /* ranking moves the entries from one half to the other */
} eb_shortlist;

/* Prepares for any number of searches. The buffers have room for k, and are used if k is large. */
void eb_shortlist_init(eb_shortlist *list, const eb_set *set, size_t k, double scale,
                       uint32_t *tags, double *squares);

/* Empties the list for a search around point, which it borrows. Only squares below limit get in. */
static inline void eb_shortlist_begin(eb_shortlist *list, const double *point, double limit) {
    list->probe.point = point;
    list->probe.far_corner = point;
    list->probe.limit = limit;
    list->count = 0;
    list->sorted = 0;
    list->furthest = -1;
}

void eb_shortlist_offer_leaf(eb_shortlist *list, uint32_t leaf);
void eb_shortlist_offer_row(eb_shortlist *list, uint32_t slot);

/* Lowers the probe's limit to just above the k-th square, if enough has changed to pay for that. */
void eb_shortlist_tighten(eb_shortlist *list);

/* Leaves the k nearest in squares and tags, nearest first. The count must have reached k. Returns
 * false if it is cancelled. */
bool eb_shortlist_finish(eb_shortlist *list);

static inline uint32_t eb_shortlist_slot(const eb_shortlist *list, uint32_t tag) {
    if (eb_set_has_rows(list->set)) {
        return tag;
    }
    return eb_tree_leaf(&list->set->tree, tag / EB_LEAF_SIZE)->slots[tag % EB_LEAF_SIZE];
}

#endif
