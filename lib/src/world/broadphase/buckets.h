/* A quantised BVH, which takes about an eighth of the room of a plain one.
 *
 * Each small subtree becomes a bucket. The items of a bucket keep their AABBs in 5 bits a side,
 * rounded outward. A small BVH stands over the buckets. Zeroed buckets are empty. */
#ifndef EB_WORLD_BROADPHASE_BUCKETS_H
#define EB_WORLD_BROADPHASE_BUCKETS_H

#include "world/broadphase/bvh.h"

/* A side that has the code q lies at low + q * step. */
typedef struct eb_bucket {
    double low[3];
    double step[3];
    uint32_t first; /* the index of its first item */
    uint32_t count;
} eb_bucket;

typedef struct eb_buckets {
    eb_bvh tree; /* whose items are the buckets */
    eb_array buckets;
    eb_array numbers; /* for each item */
    eb_array codes;   /* for each item, and for a node's width beyond the last */
    uint32_t item_count;
} eb_buckets;

/* Fills empty buckets from a tree that has items and has lost none, in O(n). If memory runs out,
 * the buckets stay empty. */
bool eb_buckets_pack(eb_buckets *packed, const eb_bvh *tree, eb_bvh_scratch *scratch);

/* Writes the AABBs of EB_BVH_WIDTH items from index first on. Lanes beyond the bucket's end mean
 * nothing. */
void eb_buckets_unpack(const eb_buckets *packed, const eb_bucket *bucket, uint32_t first,
                       eb_bvh_lanes *aabbs);

/* Fills empty buckets, which the caller frees even after a failure. */
bool eb_buckets_copy(eb_buckets *copy, const eb_buckets *packed);

/* The size of a copy. */
size_t eb_buckets_bytes(const eb_buckets *packed);

void eb_buckets_free(eb_buckets *packed);

#endif
