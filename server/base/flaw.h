/* Why a call on a world failed, as a fault. */
#ifndef SERVER_FLAW_H
#define SERVER_FLAW_H

#include <eigenbox/world.h>

#include "fault.h"

/* id is that of the item at fault, or EB_NO_ID. */
void fault_set_flaw(fault *error, eb_status status, const eb_flaw *flaw, eb_id id);

static inline bool fail_flaw(fault *error, eb_status status, const eb_flaw *flaw, eb_id id) {
    fault_set_flaw(error, status, flaw, id);
    return false;
}

#endif
