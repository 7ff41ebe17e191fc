/* Guards on several sets at once, so that a request sees them all as of one moment. They are taken
 * in order of name, which rules out a deadlock between two such requests. */
#ifndef SERVER_SETS_GUARD_GROUP_H
#define SERVER_SETS_GUARD_GROUP_H

#include "context.h"

typedef struct guard_group {
    set_guard *guards; /* in order of name */
    size_t count;
} guard_group;

/* Sorts names, which may hold repeats; the strings must outlive the group. new_name is NULL, or the
 * one name whose set may be created. The caller releases the group, even after a failure. */
bool guard_group_acquire(context *ctx, guard_group *group, const char **names, size_t count,
                         const char *new_name);

/* name must be one of those that the group was acquired with. */
set_guard *guard_group_find(const guard_group *group, const char *name);

/* Calls guard_release on each guard. Returns whether all changes were kept. */
bool guard_group_release(context *ctx, guard_group *group, bool keep);

#endif
