/* Limits the memory of request bodies that are arriving and of replies that are leaving. A slow
 * client decides how long such memory is held, so all of it together gets only a share of
 * --max-memory. */
#ifndef SERVER_TRANSIT_H
#define SERVER_TRANSIT_H

#include "fault.h"

/* The memory that one body or reply holds. Zeroed, it holds nothing. */
typedef struct transit {
    size_t bytes;
} transit;

/* Whether this body or reply may hold so many bytes, of which `unallocated` have yet to be
 * allocated. Fails with FAULT_NO_SPACE if memory is full, and with FAULT_UNAVAILABLE if others in
 * transit fill the share. */
bool transit_admits(const transit *self, size_t bytes, size_t unallocated, fault *error);

/* Records how many bytes the body or reply holds now. Pass 0 when it ends. */
void transit_hold(transit *self, size_t bytes);

#endif
