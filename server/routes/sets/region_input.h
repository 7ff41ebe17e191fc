/* Reads a region of a set from the JSON of a query or of a delete. */
#ifndef SERVER_SETS_REGION_INPUT_H
#define SERVER_SETS_REGION_INPUT_H

#include <eigenbox/region.h>

#include "formats.h"

/* The members that hold a region, in the order of eb_region_kind. A delete takes no nearest. */
#define DELETE_REGION_FIELDS "within", "sphere", "box", "planes"
#define REGION_FIELDS DELETE_REGION_FIELDS, "nearest"

typedef struct owned_region {
    eb_region region;
    double *numbers; /* all that the region points to; the caller frees them */
} owned_region;

/* How many of the REGION_FIELDS an object has. *name gets that of the last. object may be NULL. */
size_t count_regions(const json_t *object, const char **name);

/* Reads the one region that an object must have, and its "outside". The numbers are to be freed
 * even after a failure. */
bool region_read(owned_region *owned, const json_t *object, size_t dim, fault *error);

#endif
