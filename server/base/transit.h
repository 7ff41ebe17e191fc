/* Memory for bodies that are arriving and replies that are leaving. A slow client decides how long
 * that is held, so all of it together has only a share of the limit. */
#ifndef SERVER_TRANSIT_H
#define SERVER_TRANSIT_H

#include "fault.h"

/* What one body or reply holds. Zeroed, it holds nothing. */
typedef struct transit {
    size_t bytes;
} transit;

/* Whether it may hold so many bytes, of which some have yet to be allocated. Fails with
 * FAULT_NO_SPACE for the limit, and with FAULT_UNAVAILABLE for the share. */
bool transit_admits(const transit *self, size_t bytes, size_t unallocated, fault *error);

/* Notes what it holds now, which is 0 at its end. */
void transit_hold(transit *self, size_t bytes);

#endif
