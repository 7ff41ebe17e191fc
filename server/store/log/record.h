/* Each set, each mesh, and each world's bodies are stored as a log of records, which
 * docs/database.md describes. This file writes and checks them. The functions that write append to
 * a buffer. */
#ifndef SERVER_LOG_RECORD_H
#define SERVER_LOG_RECORD_H

#include <eigenbox/set.h>

#include "buffer.h"

/* These numbers are in stored files. */
typedef enum record_kind {
    RECORD_PUT = 1,         /* count ids, then count points */
    RECORD_PUT_RUN = 2,     /* the first of count consecutive ids, then count points */
    RECORD_REMOVE = 3,      /* count ids, some of which may be absent */
    RECORD_KEEP_NEWEST = 4, /* nothing: the oldest points go until count are left */
    RECORD_MOMENTS = 5,     /* count doubles; in the set's row, not in its log */
    RECORD_BODIES = 6,      /* count bodies */
    RECORD_POSES = 7,       /* count poses */
    /* Only in a shared database: what the next node needs to go on from a tick. */
    RECORD_HANDOVER = 8, /* the tick's number; the two lists start afresh */
    RECORD_PAIRS = 9,    /* count more pairs */
    RECORD_VISIBLE = 10, /* count more visible pairs */
    /* As RECORD_BODIES, but not all are boxes. postgres_format_3.sql knows this number too. */
    RECORD_SHAPED_BODIES = 11,
    /* The three arrays of a mesh. The last two are of 32-bit numbers, padded to whole words. */
    RECORD_VERTICES = 12,  /* count more vertices */
    RECORD_CORNERS = 13,   /* count more indices of vertices */
    RECORD_FACE_SIZES = 14 /* count more numbers of corners; absent if all faces are triangles */
} record_kind;

enum {
    /* 256 KiB is large enough to be written at the disk's speed, and small enough to let other
     * writes in. */
    RECORD_WORDS = 32768,
    BODY_WORDS = 18,
    POSE_WORDS = 8
};

typedef struct record {
    uint32_t checksum; /* CRC-32 of all that follows it */
    uint16_t kind;
    uint16_t continued; /* 1 if the next record puts more points of the same list */
    uint32_t size;      /* in bytes, with this header; a multiple of 8 */
    uint32_t count;
    uint64_t words[];
} record;

/* What a record of this size costs in the file and at start-up, counted in bytes. */
static inline size_t record_weight(size_t size) {
    const size_t row_overhead = 40;
    return size + row_overhead;
}

/* Appends a record with room for its words and no checksum yet. NULL if memory runs out. */
record *record_begin(buffer *out, record_kind kind, size_t count, size_t dim);

/* Gives each record in the buffer its checksum. */
void record_seal(buffer *records);

/* If ids is NULL, the ids are consecutive from first_id. */
void record_put(buffer *out, size_t dim, const double *points, const eb_id *ids, eb_id first_id,
                size_t count);
void record_remove(buffer *out, const eb_id *ids, size_t count);
void record_keep_newest(buffer *out, size_t count);
void record_moments(buffer *out, const eb_moments *moments);

/* Writes records that put all points of a set, oldest first. */
void record_snapshot(buffer *out, const eb_set *set);

/* Copies a stored record into scratch, where it is aligned, and checks it. NULL if it is damaged,
 * or if scratch has run out of memory. */
const record *record_open(buffer *scratch, const void *bytes, size_t size, size_t dim);

/* The record that starts so many bytes into a buffer of records. */
static inline const record *record_at(const buffer *records, size_t offset) {
    return (const record *)(const void *)(records->data + offset);
}

/* The record's words from this one on, as doubles. */
static inline const double *record_doubles(const record *entry, size_t word) {
    return (const double *)(const void *)(entry->words + word);
}

#endif
