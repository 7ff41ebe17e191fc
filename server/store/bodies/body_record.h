/* The records in the log of a world's bodies. The functions that write them append to a buffer.
 * They leave the checksums to record_seal, which can run outside the bodies' gate and so holds up
 * no tick. */
#ifndef SERVER_BODIES_BODY_RECORD_H
#define SERVER_BODIES_BODY_RECORD_H

#include <eigenbox/tick.h>

#include "log/record.h"

/* What a stored body is. These numbers are in stored files. */
typedef enum stored_shape {
    STORED_BOX = 0, /* plain, or a set's; the only one in a RECORD_BODIES */
    STORED_SPHERE = 1,
    STORED_CAPSULE = 2,
    STORED_HULL = 3,
    STORED_POINTS = 4,
    STORED_MESH = 5
} stored_shape;

/* A body in a record, as docs/database.md describes it. */
typedef struct stored_body {
    uint64_t id;
    uint64_t source_serial; /* of its set or mesh; 0 if it has neither */
    uint8_t fit;
    uint8_t is_static;
    uint8_t has_view;
    uint8_t shape;
    uint32_t view_mask;
    uint32_t layer;
    uint32_t mask;
    double size[3]; /* a box's half extents, or else the radius, the half height and 0 */
    double position[3];
    double rotation[4];
    double scale;
    double margin;
    double range;
    double leave_range;
} stored_body;

void record_bodies(buffer *out, const eb_body *bodies, size_t count);
void record_some_bodies(buffer *out, const eb_world *world, const eb_id *ids, size_t count);
void record_all_bodies(buffer *out, const eb_world *world);

/* Writes the poses that ticks have changed, which the world then no longer counts as moved. */
void record_moved(buffer *out, eb_world *world);

/* Writes the last tick's number, pairs and visible pairs. */
void record_handover(buffer *out, const eb_world *world);

/* The body has no shape yet. */
eb_body body_from_stored(const stored_body *stored);

#endif
