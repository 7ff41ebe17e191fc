/* Cooperative cancellation. At a checkpoint, long work asks whether its caller still wants the
 * result; see eb_cancel_when. Cancelled work unwinds as it does when memory runs out. */
#ifndef EB_BASE_CHECKPOINT_H
#define EB_BASE_CHECKPOINT_H

#include <eigenbox/base.h>

/* The checkpoint. Once true, it stays true until the thread next calls eb_cancel_when. */
bool eb_is_cancelled(void);

/* The status for work that has given up: EB_CALLED_OFF if it was cancelled, else EB_NO_MEMORY. */
eb_status eb_why_abandoned(void);

#endif
