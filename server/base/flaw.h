/* Turns an eb_flaw, in which the library says why a call on a world has failed, into a fault. */
#ifndef SERVER_FLAW_H
#define SERVER_FLAW_H

#include <eigenbox/world.h>

#include "fault.h"

/* id is that of the item which the flaw names, or EB_NO_ID if that item has none. */
void fault_set_flaw(fault *error, eb_status status, const eb_flaw *flaw, eb_id id);

static inline bool fail_flaw(fault *error, eb_status status, const eb_flaw *flaw, eb_id id) {
    fault_set_flaw(error, status, flaw, id);
    return false;
}

#endif
