/* The texts of statuses, the release, the check of coordinates, and each thread's cancellation. */
#include <eigenbox/base.h>

#include <math.h>

#include "base/checkpoint.h"

static _Thread_local struct {
    bool (*check)(void *context);
    void *context;
    bool has_fired;
} cancellation;

const char *eb_status_text(eb_status status) {
    switch (status) {
    case EB_OK:
        return "ok";
    case EB_INVALID:
        return "an argument is out of range";
    case EB_BAD_COORDINATE:
        return "a coordinate is not finite, or is larger than 1e30";
    case EB_BAD_ID:
        return "an id is larger than 2^53 - 1";
    case EB_DUPLICATE_ID:
        return "an id is listed twice";
    case EB_IDS_EXHAUSTED:
        return "automatic ids would pass 2^53 - 1";
    case EB_NOT_FOUND:
        return "no such point";
    case EB_EMPTY:
        return "there are no points";
    case EB_IMPOSSIBLE:
        return "no points could have these statistics";
    case EB_TOO_LARGE:
        return "a set holds at most 1000000000 points, and a mesh 4000000 triangles";
    case EB_NO_MEMORY:
        return "out of memory";
    case EB_TOO_FINE:
        return "the cell size is too fine to number the cells";
    case EB_NO_CONVERGENCE:
        return "the eigenvalues did not converge";
    case EB_IN_USE:
        return "a body has this shape";
    case EB_TOO_MANY_BODIES:
        return "a world holds at most 4000000 bodies";
    case EB_TOO_MANY_RESULTS:
        return "there are more results than the limit";
    case EB_TOO_MANY_TESTS:
        return "it takes more tests than the limit";
    case EB_NOT_IN_HISTORY:
        return "that tick is not in the history";
    case EB_CALLED_OFF:
        return "the caller has called it off";
    case EB_BAD_INDEX:
        return "a face has a vertex that is not there";
    case EB_NOT_CLOSED:
        return "the mesh is not closed";
    case EB_MIXED_WINDING:
        return "the faces are not all wound the same way";
    }
    return "unknown status";
}

const char *eb_version(void) {
    return EB_VERSION;
}

size_t eb_first_bad_coordinate(const double *values, size_t count) {
    size_t index = 0;
    while (index < count && fabs(values[index]) <= EB_MAX_COORDINATE) {
        index++;
    }
    return index;
}

void eb_cancel_when(bool (*check)(void *context), void *context) {
    cancellation.check = check;
    cancellation.context = context;
    cancellation.has_fired = false;
}

bool eb_is_cancelled(void) {
    if (!cancellation.has_fired && cancellation.check != NULL) {
        cancellation.has_fired = cancellation.check(cancellation.context);
    }
    return cancellation.has_fired;
}

eb_status eb_why_abandoned(void) {
    return cancellation.has_fired ? EB_CALLED_OFF : EB_NO_MEMORY;
}
