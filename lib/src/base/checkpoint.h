/* Where long work asks whether its caller still wants it; see eb_cancel_when. Work that is
 * cancelled unwinds as it does when memory runs out. */
#ifndef EB_BASE_CHECKPOINT_H
#define EB_BASE_CHECKPOINT_H

#include <eigenbox/base.h>

bool eb_is_cancelled(void);

/* The status for work that has given up: EB_CALLED_OFF at a checkpoint, or else EB_NO_MEMORY. */
eb_status eb_why_abandoned(void);

#endif
