#include "base/sort_list.h"

#include <string.h>

#include "base/assertion.h"

enum { INSERTED_UP_TO = 24, MAX_DIGIT_BITS = 11 };

/* The sort's view of a record of any type. may_alias makes it legal to read and move them so. */
typedef struct __attribute__((may_alias)) record {
    uint64_t major;
    uint64_t minor;
    uint64_t carried;
} record;
EB_SORTED_BY(record, major, minor);

static inline bool is_before(const record *x, const record *y) {
    return x->major < y->major || (x->major == y->major && x->minor < y->minor);
}

static void insertion_sort(record *items, size_t count) {
    for (size_t i = 1; i < count; i++) {
        record item = items[i];
        size_t place = i;
        for (; place > 0 && is_before(&item, &items[place - 1]); place--) {
            items[place] = items[place - 1];
        }
        items[place] = item;
    }
}

static unsigned bit_length(uint64_t value) {
    return 64 - (unsigned)__builtin_clzll(value);
}

/* A most-significant-digit radix sort. It deals the records into about as many buckets as there are
 * records, by the highest bits in which their keys differ. So one or two rounds are enough, whether
 * ids are dense, random or far apart. An insertion sort finishes the small buckets. */
static void sort(record *items, record *spare, size_t count) {
    uint64_t differ[2] = {0, 0};
    for (size_t i = 1; count > INSERTED_UP_TO && i < count; i++) {
        differ[0] |= items[i].major ^ items->major;
        differ[1] |= items[i].minor ^ items->minor;
    }
    if ((differ[0] | differ[1]) == 0) {
        insertion_sort(items, count);
        return;
    }
    bool by_major = differ[0] != 0;
    unsigned top = bit_length(by_major ? differ[0] : differ[1]);
    unsigned bits = bit_length(count) < MAX_DIGIT_BITS ? bit_length(count) : MAX_DIGIT_BITS;
    unsigned shift = top > bits ? top - bits : 0;
    uint32_t buckets = UINT32_C(1) << (top - shift);
    uint32_t ends[1 << MAX_DIGIT_BITS];
    memset(ends, 0, buckets * sizeof *ends);
    memcpy(spare, items, count * sizeof *items);
    for (size_t i = 0; i < count; i++) {
        ends[((by_major ? spare[i].major : spare[i].minor) >> shift) & (buckets - 1)]++;
    }
    uint32_t fullest = 0;
    for (uint32_t bucket = 0, sum = 0; bucket < buckets; bucket++) {
        if (ends[bucket] > fullest) {
            fullest = ends[bucket];
        }
        sum += ends[bucket];
        ends[bucket] = sum - ends[bucket];
    }
    for (size_t i = 0; i < count; i++) {
        items[ends[((by_major ? spare[i].major : spare[i].minor) >> shift) & (buckets - 1)]++] =
            spare[i];
    }
    for (uint32_t bucket = 0, start = 0; fullest > INSERTED_UP_TO && bucket < buckets; bucket++) {
        if (ends[bucket] - start > INSERTED_UP_TO) {
            sort(items + start, spare, ends[bucket] - start);
        }
        start = ends[bucket];
    }
    insertion_sort(items, count);
}

bool eb_sort_list_sort(eb_sort_list *list, size_t first) {
    EB_ASSERT(first <= list->count);
    size_t count = list->count - first;
    if (count > INSERTED_UP_TO && !eb_array_reserve(&list->spare, count, sizeof(record))) {
        return false;
    }
    if (count > 1) {
        sort((record *)list->items.items + first, list->spare.items, count);
    }
    return true;
}

void eb_sort_list_clear(eb_sort_list *list) {
    eb_array_trim(&list->items, list->count, sizeof(record));
    eb_array_trim(&list->spare, list->count, sizeof(record));
    list->count = 0;
}

void eb_sort_list_free(eb_sort_list *list) {
    eb_array_free(&list->items);
    eb_array_free(&list->spare);
    list->count = 0;
}
