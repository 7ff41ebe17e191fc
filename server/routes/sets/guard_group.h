/* Leases on several sets at once, so that a request sees them all as of one moment. */
#ifndef SERVER_SETS_GUARD_GROUP_H
#define SERVER_SETS_GUARD_GROUP_H

#include "context.h"

typedef struct guard_group {
    set_guard *guards; /* in order of name */
    size_t count;
} guard_group;

/* Sorts names, which may repeat and which outlive the group. new_name is NULL, or the one of them
 * that may be created. The group is to be returned even after a failure. */
bool guard_group_acquire(context *ctx, guard_group *group, const char **names, size_t count,
                         const char *new_name);

set_guard *guard_group_find(const guard_group *group, const char *name);

/* As guard_release. */
bool guard_group_release(context *ctx, guard_group *group, bool keep);

#endif
