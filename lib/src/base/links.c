#include "base/links.h"

#include <string.h>

enum { INSERTED_UP_TO = 24, MAX_DIGIT_BITS = 11 };

static void insertion_sort(eb_link *items, size_t count) {
    for (size_t i = 1; i < count; i++) {
        eb_link item = items[i];
        size_t place = i;
        for (; place > 0 && eb_link_before(&item, &items[place - 1]); place--) {
            items[place] = items[place - 1];
        }
        items[place] = item;
    }
}

static unsigned bit_length(uint64_t value) {
    return 64 - (unsigned)__builtin_clzll(value);
}

/* Deals the items into about as many buckets, by the first bits in which they differ. Ids may be
 * dense or random or far apart, and one or two rounds do for each. */
static void sort(eb_link *items, eb_link *spare, size_t count) {
    uint64_t differ[2] = {0, 0};
    for (size_t i = 1; count > INSERTED_UP_TO && i < count; i++) {
        differ[0] |= items[i].a ^ items->a;
        differ[1] |= items[i].b ^ items->b;
    }
    if ((differ[0] | differ[1]) == 0) {
        insertion_sort(items, count);
        return;
    }
    bool by_a = differ[0] != 0;
    unsigned top = bit_length(differ[!by_a]);
    unsigned bits = bit_length(count) < MAX_DIGIT_BITS ? bit_length(count) : MAX_DIGIT_BITS;
    unsigned shift = top > bits ? top - bits : 0;
    uint32_t buckets = UINT32_C(1) << (top - shift);
    uint32_t ends[1 << MAX_DIGIT_BITS];
    memset(ends, 0, buckets * sizeof *ends);
    memcpy(spare, items, count * sizeof *items);
    for (size_t i = 0; i < count; i++) {
        ends[((by_a ? spare[i].a : spare[i].b) >> shift) & (buckets - 1)]++;
    }
    uint32_t fullest = 0;
    for (uint32_t bucket = 0, sum = 0; bucket < buckets; bucket++) {
        fullest = ends[bucket] > fullest ? ends[bucket] : fullest;
        sum += ends[bucket];
        ends[bucket] = sum - ends[bucket];
    }
    for (size_t i = 0; i < count; i++) {
        items[ends[((by_a ? spare[i].a : spare[i].b) >> shift) & (buckets - 1)]++] = spare[i];
    }
    for (uint32_t bucket = 0, start = 0; fullest > INSERTED_UP_TO && bucket < buckets; bucket++) {
        if (ends[bucket] - start > INSERTED_UP_TO) {
            sort(items + start, spare, ends[bucket] - start);
        }
        start = ends[bucket];
    }
    insertion_sort(items, count);
}

bool eb_links_sort(eb_links *links, size_t first) {
    size_t count = links->count - first;
    if (count > INSERTED_UP_TO && !eb_array_reserve(&links->spare, count, sizeof(eb_link))) {
        return false;
    }
    if (count > 1) {
        sort((eb_link *)links->items.items + first, links->spare.items, count);
    }
    return true;
}

void eb_links_clear(eb_links *links) {
    eb_array_trim(&links->items, links->count, sizeof(eb_link));
    eb_array_trim(&links->spare, links->count, sizeof(eb_link));
    links->count = 0;
}

void eb_links_free(eb_links *links) {
    eb_array_free(&links->items);
    eb_array_free(&links->spare);
    links->count = 0;
}
