/* Decodes the points of a LAZ file with LASzip, in a child process. LASzip trusts its input: a
 * damaged file can make it crash, or ask for any amount of memory. */
#ifndef SERVER_CLOUD_LAZ_H
#define SERVER_CLOUD_LAZ_H

#include "fault.h"
#include "span.h"

/* What we use of a LAS record. The coordinates are still to be scaled. */
typedef struct las_point {
    int32_t steps[3];
    uint16_t is_withheld;
    /* The byte of the record that has the class. Before point format 6, its top bits are flags. */
    uint16_t class_byte;
} las_point;

/* Returns false, with a fault, to end the decoding. */
typedef bool las_receiver(void *context, const las_point *points, size_t count);

/* Gives so many points to the receiver, in order. Their classes are only right with
 * wants_classes, which can take longer. Fails with FAULT_UNSUPPORTED_FORMAT in a build
 * without LASzip. */
bool laz_decode(span file, uint64_t count, bool wants_classes, las_receiver *receive, void *context,
                fault *error);

#endif
