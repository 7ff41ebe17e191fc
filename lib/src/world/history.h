/* Where bodies stood before: for each of the last ticks a frame, with the stances that it replaced.
 *
 * So a body at rest costs nothing. The open frame belongs to the coming tick; it is also what that
 * tick sweeps from, and what undoes it.
 *
 *     frame 7        frame 9        the body
 *     stance A  <--  stance B  <--  stance C, since 9
 *     age 4          age 2          (A from tick 3, B from tick 7) */
#ifndef EB_WORLD_HISTORY_H
#define EB_WORLD_HISTORY_H

#include "world/body.h"
#include "world/frame_index.h"

/* A stride says in one byte how far a body went along any axis, rounded up to a power of two. So a
 * scan can bound the way between two ticks without looking up where it ends. */
#define EB_JUMPED 0 /* by a teleport, which has no way in between */
#define EB_LEAST_STRIDE 1
/* What a double's exponent has above the stride. Strides then span 2^-126 to 2^128. */
#define EB_STRIDE_BIAS (1023 - 128)

static inline uint8_t eb_stride_between(const double *from, const double *to) {
    double length = 0x1p-127; /* which gives EB_LEAST_STRIDE */
    for (size_t i = 0; i < 3; i++) {
        length = eb_max(length, fabs(to[i] - from[i]));
    }
    uint64_t bits = 0;
    memcpy(&bits, &length, sizeof bits);
    return (uint8_t)((bits >> 52) - EB_STRIDE_BIAS);
}

static inline double eb_stride_length(uint8_t stride) {
    uint64_t bits = ((uint64_t)stride + EB_STRIDE_BIAS + 1) << 52;
    double length = 0;
    memcpy(&length, &bits, sizeof length);
    return length;
}

typedef struct eb_entry {
    uint32_t slot;
    uint32_t previous; /* in the frame age ticks earlier */
    uint16_t age;      /* ticks for which the stance held; at most far beyond any history */
    uint8_t stride;    /* to the next stance */
} eb_entry;

typedef struct eb_frame {
    eb_array entries;
    eb_array poses;
    uint32_t count;
    uint16_t oldest;       /* no age is higher */
    eb_frame_index *index; /* NULL unless queries have asked of late */
} eb_frame;

typedef struct eb_history {
    eb_frame *frames; /* a ring */
    size_t size;
    size_t kept;          /* ticks, as asked for */
    uint64_t first;       /* tick that this world made, or will, and has not shed */
    uint64_t open;        /* the tick of the open frame */
    uint64_t last_asked;  /* the open tick when a frame was last asked */
    size_t least_items;   /* that the frames' trees may have together, however few the bodies */
    uint64_t batches;     /* of queries that have asked frames */
    uint64_t copied_from; /* in a snapshot, the first tick whose frame it has; otherwise 0 */
} eb_history;

bool eb_history_create(eb_history *history, size_t kept, uint64_t first);
void eb_history_free(eb_history *history);

/* Fills a zeroed history with the frames from that of the first tick on. The caller frees it even
 * after a failure. */
bool eb_history_copy(eb_history *copy, const eb_history *history, uint64_t first);

/* The size of a frame's copy. */
size_t eb_frame_bytes(const eb_frame *frame);

/* The tick of the first frame that can hold a stance of this time. */
static inline uint64_t eb_frame_after(double time) {
    return (uint64_t)time + 1;
}

static inline eb_frame *eb_history_frame(const eb_history *history, uint64_t tick) {
    return &history->frames[tick % history->size];
}

/* The open frame, with room for more entries, or NULL. */
eb_frame *eb_history_reserve(eb_history *history, size_t more);

/* Keeps a body's stance in the open frame, before it changes. */
static inline void eb_frame_record(eb_frame *frame, uint64_t tick, eb_body_hot *body, uint32_t slot,
                                   uint8_t stride) {
    uint16_t age = tick - body->since < UINT16_MAX ? (uint16_t)(tick - body->since) : UINT16_MAX;
    ((eb_entry *)frame->entries.items)[frame->count] =
        (eb_entry){slot, body->last_entry, age, stride};
    ((eb_transform *)frame->poses.items)[frame->count] = body->pose;
    frame->oldest = age > frame->oldest ? age : frame->oldest;
    body->last_entry = frame->count++;
    eb_body_set_since(body, tick);
}

static inline const eb_entry *eb_frame_entry(const eb_frame *frame, size_t index) {
    return (const eb_entry *)frame->entries.items + index;
}

static inline const eb_transform *eb_frame_pose(const eb_frame *frame, size_t index) {
    return (const eb_transform *)frame->poses.items + index;
}

/* Keeps the first count entries, after they have been rearranged, and frees the rest of the room.
 */
void eb_frame_truncate(eb_frame *frame, uint32_t count);

/* Puts back the stances of the open frame's entries from first on. */
void eb_history_undo(eb_history *history, eb_body_hot *bodies, uint32_t first);

/* Opens the next frame, in place of the oldest, and frees the indexes that have fallen out of use.
 */
void eb_history_advance(eb_history *history);

/* Keeps only so many ticks, which is fewer than it has. */
void eb_history_shed(eb_history *history, size_t ticks);

/* Where a body stood at a tick, in whose frame it has this entry. O(1) if the next tick listed it
 * in the same place, and else O(ticks since), which it adds to *steps. */
const eb_transform *eb_history_next_pose(const eb_history *history, const eb_body_hot *body,
                                         uint64_t tick, uint32_t index, size_t *steps);

#endif
