/* The history of poses. Each of the last ticks has a frame, with an entry for each pose that the
 * tick replaced. So a body at rest costs nothing.
 *
 * The open frame belongs to the coming tick. That tick also sweeps from the poses in it, and is
 * undone from them if it fails. A body's entries form a chain:
 *
 *     frame 7        frame 9        the body
 *     pose A    <--  pose B    <--  pose C, since 9
 *     age 4          age 2          (A from tick 3, B from tick 7) */
#ifndef EB_WORLD_HISTORY_H
#define EB_WORLD_HISTORY_H

#include "world/body.h"
#include "world/frame_index.h"

/* A stride says in one byte how far a body went along any axis, rounded up to a power of two. With
 * it, a scan can bound the motion between two ticks without looking up the next pose. */
#define EB_JUMPED 0 /* the stride of a teleport, which has no poses in between */
#define EB_LEAST_STRIDE 1
/* A double's biased exponent, less this, is the stride. Strides then span 2^-126 to 2^128. */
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
    uint32_t previous; /* the body's entry in the frame of `age` ticks earlier */
    uint16_t age;      /* ticks for which the pose held; capped far beyond any history */
    uint8_t stride;    /* to the next pose */
} eb_entry;

typedef struct eb_frame {
    eb_array entries;
    eb_array poses;
    uint32_t count;
    uint16_t oldest;       /* no entry has a higher age */
    eb_frame_index *index; /* NULL unless queries have read the frame lately */
} eb_frame;

typedef struct eb_history {
    eb_frame *frames; /* a ring buffer, indexed by tick */
    size_t size;
    size_t kept;          /* ticks to keep, as the options asked */
    uint64_t first;       /* the earliest tick, made or to come, that has not been shed */
    uint64_t open;        /* the tick of the open frame */
    uint64_t last_asked;  /* the open tick when a query last read a frame */
    size_t least_items;   /* the frames' trees may have this many items, however few the bodies */
    uint64_t batches;     /* how many batches of queries have read frames */
    uint64_t copied_from; /* in a snapshot, the first tick whose frame it has; otherwise 0 */
} eb_history;

bool eb_history_create(eb_history *history, size_t kept, uint64_t first);
void eb_history_free(eb_history *history);

/* Fills a zeroed history with copies of the frames from tick `first` on. The caller frees the copy
 * even after a failure. */
bool eb_history_copy(eb_history *copy, const eb_history *history, uint64_t first);

/* The size of a frame's copy. */
size_t eb_frame_bytes(const eb_frame *frame);

/* The tick of the first frame that can hold a pose of this time. */
static inline uint64_t eb_frame_after(double time) {
    return (uint64_t)time + 1;
}

static inline eb_frame *eb_history_frame(const eb_history *history, uint64_t tick) {
    return &history->frames[tick % history->size];
}

/* Returns the open frame with room for more entries, or NULL if memory runs out. */
eb_frame *eb_history_reserve(eb_history *history, size_t more);

/* Records a body's pose in the open frame. Call it before the pose changes. */
static inline void eb_frame_record(eb_frame *frame, uint64_t tick, eb_body_hot *body, uint32_t slot,
                                   uint8_t stride) {
    EB_ASSERT(frame->count < frame->entries.capacity && body->since <= tick);
    uint16_t age = tick - body->since < UINT16_MAX ? (uint16_t)(tick - body->since) : UINT16_MAX;
    ((eb_entry *)frame->entries.items)[frame->count] =
        (eb_entry){slot, body->last_entry, age, stride};
    ((eb_transform *)frame->poses.items)[frame->count] = body->pose;
    if (age > frame->oldest) {
        frame->oldest = age;
    }
    body->last_entry = frame->count++;
    eb_body_set_since(body, tick);
}

static inline const eb_entry *eb_frame_entry(const eb_frame *frame, size_t index) {
    return (const eb_entry *)frame->entries.items + index;
}

static inline const eb_transform *eb_frame_pose(const eb_frame *frame, size_t index) {
    return (const eb_transform *)frame->poses.items + index;
}

/* Keeps only the first count entries, which the caller has rearranged, and frees the other room. */
void eb_frame_truncate(eb_frame *frame, uint32_t count);

/* Gives the bodies back the poses in the open frame's entries from index first on. */
void eb_history_undo(eb_history *history, eb_body_hot *bodies, uint32_t first);

/* Opens the next frame in place of the oldest, and frees the indexes that are no longer used. */
void eb_history_advance(eb_history *history);

/* Keeps only the last `ticks` ticks, which must be fewer than the history has. */
void eb_history_shed(eb_history *history, size_t ticks);

/* Returns a body's pose at a tick, given the index of its entry in that tick's frame. This is O(1)
 * if the next frame has the body at the same index. Otherwise it walks back along the body's chain,
 * and adds the steps to *steps. */
const eb_transform *eb_history_next_pose(const eb_history *history, const eb_body_hot *body,
                                         uint64_t tick, uint32_t index, size_t *steps);

#endif
