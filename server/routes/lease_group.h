/* Leases on several sets at once, so that a request sees them all as of one moment. */
#ifndef SERVER_LEASE_GROUP_H
#define SERVER_LEASE_GROUP_H

#include "context.h"

typedef struct lease_group {
    set_lease *leases; /* in order of name */
    size_t count;
} lease_group;

/* Sorts names, which may repeat and which outlive the group. new_name is NULL, or the one of them
 * that may be created. The group is to be returned even after a failure. */
bool lease_group_take(context *ctx, lease_group *group, const char **names, size_t count,
                      const char *new_name);

set_lease *lease_group_find(const lease_group *group, const char *name);

/* As lease_return. */
bool lease_group_return(context *ctx, lease_group *group, bool keep);

#endif
