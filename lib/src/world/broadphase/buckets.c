#include "world/broadphase/buckets.h"

#include <float.h>

#include "base/util.h"

enum {
    CODE_BITS = 5,
    LAST_CODE = (1 << CODE_BITS) - 1,
    /* A subtree of up to this many items is one bucket. */
    BUCKET_SIZE = 64,
    /* Smaller subtrees of one node share a bucket up to this size. Sharing saves memory, but makes
     * the bucket's AABB loose. */
    SHARED_SIZE = 32
};

typedef struct packer {
    eb_buckets *packed;
    const eb_bvh *tree;
    eb_bvh_item *items; /* in depth-first order, so that each subtree's are together */
    uint32_t item_count;
    uint32_t bucket_count;
    bool failed;
} packer;

static inline double side_at(const eb_bucket *bucket, size_t axis, uint32_t code) {
    return bucket->low[axis] + (int32_t)code * bucket->step[axis];
}

/* The division only gives a first guess. The loops try each code with the very formula that unpacks
 * it, so no rounding can make the AABB too small. */
static uint32_t encode(const eb_bucket *bucket, const eb_aabb *aabb) {
    uint32_t codes = 0;
    for (size_t i = 0; i < 3; i++) {
        uint32_t low = (uint32_t)((aabb->low[i] - bucket->low[i]) / bucket->step[i]);
        uint32_t high = (uint32_t)((aabb->high[i] - bucket->low[i]) / bucket->step[i]) + 1;
        while (low > 0 && side_at(bucket, i, low) > aabb->low[i]) {
            low--;
        }
        while (high < LAST_CODE && side_at(bucket, i, high) < aabb->high[i]) {
            high++;
        }
        codes |= (low | high << CODE_BITS) << (2 * CODE_BITS * i);
    }
    return codes;
}

void eb_buckets_unpack(const eb_buckets *packed, const eb_bucket *bucket, uint32_t first,
                       eb_bvh_lanes *restrict aabbs) {
    const uint32_t *codes = (const uint32_t *)packed->codes.items + first;
    for (size_t i = 0; i < 3; i++) {
#pragma GCC unroll 1 /* or the compiler does not vectorise the loop */
        for (size_t lane = 0; lane < EB_BVH_WIDTH; lane++) {
            uint32_t sides = codes[lane] >> (2 * CODE_BITS * i);
            aabbs->low[i][lane] = side_at(bucket, i, sides & LAST_CODE);
            aabbs->high[i][lane] = side_at(bucket, i, sides >> CODE_BITS & LAST_CODE);
        }
    }
}

static eb_bvh_item sum_of(const eb_bvh_item *items, size_t count) {
    eb_bvh_item sum = items[0];
    for (size_t k = 1; k < count; k++) {
        for (size_t i = 0; i < 3; i++) {
            sum.aabb.low[i] = eb_min(items[k].aabb.low[i], sum.aabb.low[i]);
            sum.aabb.high[i] = eb_max(items[k].aabb.high[i], sum.aabb.high[i]);
        }
        sum.filter.layers |= items[k].filter.layers;
    }
    return sum;
}

static void add_bucket(packer *work, uint32_t first, uint32_t count) {
    eb_array *buckets = &work->packed->buckets;
    if (count == 0) {
        return;
    }
    if (!eb_array_reserve(buckets, work->bucket_count + 1, sizeof(eb_bucket))) {
        work->failed = true;
        return;
    }
    eb_bucket *bucket = (eb_bucket *)buckets->items + work->bucket_count++;
    eb_bvh_item sum = sum_of(work->items + first, count);
    bucket->first = first;
    bucket->count = count;
    for (size_t i = 0; i < 3; i++) {
        /* One step is to spare, so that the last code lies beyond every item. */
        bucket->low[i] = sum.aabb.low[i];
        bucket->step[i] = (sum.aabb.high[i] - sum.aabb.low[i]) / (LAST_CODE - 1) + DBL_MIN;
    }
    for (uint32_t k = first; k < first + count; k++) {
        ((uint32_t *)work->packed->numbers.items)[k] = work->items[k].number;
        ((uint32_t *)work->packed->codes.items)[k] = encode(bucket, &work->items[k].aabb);
    }
    /* Nothing reads these items again, so the first one's place can keep their sum. */
    work->items[first] = sum;
}

static void list_item(packer *work, uint32_t number, size_t lane) {
    const eb_bvh_view tree = eb_bvh_view_of(work->tree);
    eb_bvh_item *item = &work->items[work->item_count++];
    for (size_t i = 0; i < 3; i++) {
        item->aabb.low[i] = tree.lanes[number].low[i][lane];
        item->aabb.high[i] = tree.lanes[number].high[i][lane];
    }
    item->filter = tree.nodes[number].filter;
    item->number = tree.nodes[number].child[lane];
}

/* Lists the items below a node. If they are too many for one bucket, it puts them into several. */
static void pack_node(packer *work, uint32_t number) {
    const eb_bvh_node *node = &eb_bvh_view_of(work->tree).nodes[number];
    uint32_t starts[EB_BVH_WIDTH + 1] = {work->item_count};
    for (size_t lane = 0; lane < EB_BVH_WIDTH; lane++) {
        if (((node->occupied & node->items) >> lane & 1) != 0) {
            list_item(work, number, lane);
        } else if ((node->occupied >> lane & 1) != 0) {
            pack_node(work, node->child[lane]);
        }
        starts[lane + 1] = work->item_count;
    }
    if (work->item_count - starts[0] <= BUCKET_SIZE) {
        return;
    }
    uint32_t first = starts[0];
    for (size_t lane = 0; lane < EB_BVH_WIDTH; lane++) {
        if (starts[lane + 1] - first > SHARED_SIZE) {
            add_bucket(work, first, starts[lane] - first);
            first = starts[lane];
        }
        if (starts[lane + 1] - starts[lane] > BUCKET_SIZE) {
            first = starts[lane + 1]; /* That child has made its own buckets. */
        }
    }
    add_bucket(work, first, work->item_count - first);
}

/* Builds the tree over the buckets, from the sums that add_bucket has left among the items. */
static bool build_top(packer *work, eb_bvh_scratch *scratch) {
    eb_buckets *packed = work->packed;
    eb_array_shrink(&packed->buckets, work->bucket_count, sizeof(eb_bucket));
    const eb_bucket *buckets = packed->buckets.items;
    for (uint32_t i = 0; i < work->bucket_count; i++) {
        work->items[buckets[i].first].number = i;
    }
    for (uint32_t first = 0, count = 0; first < work->item_count; count++) {
        work->items[count] = work->items[first];
        first += buckets[work->items[count].number].count;
    }
    return eb_bvh_build(&packed->tree, scratch, work->bucket_count);
}

bool eb_buckets_pack(eb_buckets *packed, const eb_bvh *tree, eb_bvh_scratch *scratch) {
    EB_ASSERT(tree->live > 0 && tree->live == tree->built && packed->item_count == 0);
    packer work = {packed, tree, eb_bvh_prepare(scratch, tree->live), 0, 0, false};
    size_t padded = (size_t)tree->live + EB_BVH_WIDTH;
    if (work.items == NULL || !eb_array_reserve(&packed->numbers, tree->live, sizeof(uint32_t)) ||
        !eb_array_reserve(&packed->codes, padded, sizeof(uint32_t))) {
        eb_buckets_free(packed);
        return false;
    }
    for (size_t i = tree->live; i < padded; i++) {
        ((uint32_t *)packed->codes.items)[i] = 0;
    }
    pack_node(&work, 0);
    if (work.item_count <= BUCKET_SIZE) {
        add_bucket(&work, 0, work.item_count);
    }
    if (work.failed || !build_top(&work, scratch)) {
        eb_buckets_free(packed);
        return false;
    }
    packed->item_count = work.item_count;
    return true;
}

bool eb_buckets_copy(eb_buckets *copy, const eb_buckets *packed) {
    if (packed->item_count == 0) {
        return true;
    }
    size_t count = packed->item_count;
    copy->item_count = packed->item_count;
    return eb_bvh_copy(&copy->tree, &packed->tree) &&
           eb_array_copy(&copy->buckets, &packed->buckets, packed->tree.live, sizeof(eb_bucket)) &&
           eb_array_copy(&copy->numbers, &packed->numbers, count, sizeof(uint32_t)) &&
           eb_array_copy(&copy->codes, &packed->codes, count + EB_BVH_WIDTH, sizeof(uint32_t));
}

size_t eb_buckets_bytes(const eb_buckets *packed) {
    return eb_bvh_bytes(&packed->tree) + packed->tree.live * sizeof(eb_bucket) +
           (size_t)packed->item_count * 2 * sizeof(uint32_t);
}

void eb_buckets_free(eb_buckets *packed) {
    eb_bvh_free(&packed->tree);
    eb_array_free(&packed->buckets);
    eb_array_free(&packed->numbers);
    eb_array_free(&packed->codes);
    packed->item_count = 0;
}
