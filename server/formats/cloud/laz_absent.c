/* Takes the place of the other laz files in a build without LASzip. */
#include "cloud/laz.h"

bool laz_decode(span file, uint64_t count, bool wants_classes, las_receiver *receive, void *context,
                fault *error) {
    (void)file, (void)count, (void)wants_classes, (void)receive, (void)context;
    return FAIL(error, FAULT_UNSUPPORTED_FORMAT,
                "the body is LAZ, and this server was built without LASzip, which Debian 13 and "
                "the container image have (liblaszip-dev); or unpack it to LAS, as with laszip or "
                "pdal translate");
}
