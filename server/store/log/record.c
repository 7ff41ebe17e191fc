#include "log/record.h"

#include <stdlib.h>
#include <zlib.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "records and raw rows are little-endian");
_Static_assert(sizeof(record) == 16, "the header is part of the file format");

static uint32_t checksum_of(const record *entry) {
    const unsigned char *bytes = (const unsigned char *)entry;
    size_t skipped = sizeof entry->checksum;
    return (uint32_t)crc32_z(0, bytes + skipped, entry->size - skipped);
}

/* SIZE_MAX for an unknown kind. */
static size_t words_in(unsigned kind, size_t count, size_t dim) {
    switch (kind) {
    case RECORD_PUT:
        return count * (1 + dim);
    case RECORD_PUT_RUN:
        return 1 + count * dim;
    case RECORD_REMOVE:
    case RECORD_MOMENTS:
        return count;
    case RECORD_BODIES:
    case RECORD_SHAPED_BODIES:
        return count * BODY_WORDS;
    case RECORD_POSES:
        return count * POSE_WORDS;
    case RECORD_KEEP_NEWEST:
        return 0;
    case RECORD_HANDOVER:
        return 1;
    case RECORD_PAIRS:
    case RECORD_VISIBLE:
        return 2 * count;
    case RECORD_VERTICES:
        return 3 * count;
    case RECORD_CORNERS:
    case RECORD_FACE_SIZES:
        return (count + 1) / 2;
    default:
        return SIZE_MAX;
    }
}

record *record_begin(buffer *out, record_kind kind, size_t count, size_t dim) {
    size_t size = sizeof(record) + words_in(kind, count, dim) * sizeof(uint64_t);
    record *entry = buffer_room(out, size);
    if (entry != NULL) {
        *entry = (record){.kind = (uint16_t)kind, .size = (uint32_t)size, .count = (uint32_t)count};
        out->size += size;
    }
    return entry;
}

void record_seal(buffer *records) {
    for (size_t at = 0; !records->failed && at < records->size;) {
        record *entry = (record *)(void *)(records->data + at);
        entry->checksum = checksum_of(entry);
        at += entry->size;
    }
}

static size_t points_per_record(size_t dim) {
    return RECORD_WORDS / (1 + dim);
}

/* Reserves room for a long list at once, so that the buffer does not grow in steps. */
static void make_room(buffer *out, size_t dim, size_t count, bool with_ids) {
    size_t records = count / points_per_record(dim) + 1;
    size_t words_per_point = with_ids ? dim + 1 : dim;
    buffer_room(out, records * (sizeof(record) + sizeof(eb_id)) +
                         count * words_per_point * sizeof(double));
}

static bool are_consecutive(const eb_id *ids, size_t count) {
    for (size_t i = 1; i < count; i++) {
        if (ids[i] != ids[0] + i) {
            return false;
        }
    }
    return true;
}

static void put_some(buffer *out, size_t dim, const double *points, const eb_id *ids,
                     eb_id first_id, size_t count, bool continued) {
    bool is_run = ids == NULL || are_consecutive(ids, count);
    record *entry = record_begin(out, is_run ? RECORD_PUT_RUN : RECORD_PUT, count, dim);
    if (entry == NULL) {
        return;
    }
    size_t id_words = is_run ? 1 : count;
    memcpy(entry->words, ids != NULL ? ids : &first_id, id_words * sizeof(eb_id));
    memcpy(entry->words + id_words, points, count * dim * sizeof(double));
    entry->continued = continued;
    entry->checksum = checksum_of(entry);
}

void record_put(buffer *out, size_t dim, const double *points, const eb_id *ids, eb_id first_id,
                size_t count) {
    size_t most = points_per_record(dim);
    make_room(out, dim, count, ids != NULL);
    for (size_t done = 0; done < count; done += most) {
        bool continued = count - done > most;
        put_some(out, dim, points + done * dim, ids != NULL ? ids + done : NULL, first_id + done,
                 continued ? most : count - done, continued);
    }
}

void record_snapshot(buffer *out, const eb_set *set) {
    size_t dim = eb_set_dim(set);
    size_t left = eb_set_count(set);
    size_t most = left < points_per_record(dim) ? left : points_per_record(dim);
    if (left == 0) {
        return;
    }
    make_room(out, dim, left, true);
    eb_id *ids = malloc(most * sizeof(eb_id));
    double *points = malloc(most * dim * sizeof(double));
    if (ids == NULL || points == NULL) {
        out->failed = true;
    }
    for (size_t cursor = 0; left > 0 && !out->failed;) {
        size_t count = eb_set_list_by_age(set, &cursor, most, ids, points);
        left -= count;
        put_some(out, dim, points, ids, 0, count, left > 0);
    }
    free(ids);
    free(points);
}

void record_remove(buffer *out, const eb_id *ids, size_t count) {
    for (size_t done = 0; done < count; done += RECORD_WORDS) {
        size_t some = count - done < RECORD_WORDS ? count - done : RECORD_WORDS;
        record *entry = record_begin(out, RECORD_REMOVE, some, 0);
        if (entry != NULL) {
            memcpy(entry->words, ids + done, some * sizeof(eb_id));
            entry->checksum = checksum_of(entry);
        }
    }
}

void record_keep_newest(buffer *out, size_t count) {
    record *entry = record_begin(out, RECORD_KEEP_NEWEST, count, 0);
    if (entry != NULL) {
        entry->checksum = checksum_of(entry);
    }
}

void record_moments(buffer *out, const eb_moments *moments) {
    size_t count = eb_moments_state_size(eb_moments_dim(moments));
    record *entry = record_begin(out, RECORD_MOMENTS, count, 0);
    if (entry != NULL) {
        eb_moments_save(moments, (double *)(void *)entry->words);
        entry->checksum = checksum_of(entry);
    }
}

const record *record_open(buffer *scratch, const void *bytes, size_t size, size_t dim) {
    scratch->size = 0;
    buffer_add(scratch, bytes, size);
    if (scratch->failed || size < sizeof(record) || size % sizeof(uint64_t) != 0) {
        return NULL;
    }
    const record *entry = (const record *)(const void *)scratch->data;
    bool sound =
        entry->size == size && entry->checksum == checksum_of(entry) &&
        words_in(entry->kind, entry->count, dim) == (size - sizeof *entry) / sizeof(uint64_t);
    return sound ? entry : NULL;
}
