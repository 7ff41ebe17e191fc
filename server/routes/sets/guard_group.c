#include "sets/guard_group.h"

#include <stdlib.h>

#include "assertion.h"

static int compare_names(const void *left, const void *right) {
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static int compare_name_to_guard(const void *name, const void *guard) {
    return strcmp(name, ((const set_guard *)guard)->name);
}

bool guard_group_acquire(context *ctx, guard_group *group, const char **names, size_t count,
                         const char *new_name) {
    *group = (guard_group){.guards = malloc((count + 1) * sizeof(set_guard))};
    if (group->guards == NULL) {
        return fail_no_memory(ctx->error);
    }
    qsort(names, count, sizeof *names, compare_names);
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && strcmp(names[i], names[i - 1]) == 0) {
            continue;
        }
        unsigned flags = GUARD_SETTLED;
        if (new_name != NULL && strcmp(names[i], new_name) == 0) {
            flags |= GUARD_MAY_CREATE;
        }
        set_guard *guard = &group->guards[group->count];
        if (!guard_acquire(guard, ctx->call, ctx->world, names[i], flags, ctx->error)) {
            return false;
        }
        group->count++;
    }
    return true;
}

set_guard *guard_group_find(const guard_group *group, const char *name) {
    set_guard *guard =
        bsearch(name, group->guards, group->count, sizeof(set_guard), compare_name_to_guard);
    EB_ASSERT(guard != NULL);
    return guard;
}

bool guard_group_release(context *ctx, guard_group *group, bool keep) {
    bool kept = keep;
    for (size_t i = 0; i < group->count; i++) {
        if (!guard_release(&group->guards[i], keep, ctx->error)) {
            kept = false;
        }
    }
    free(group->guards);
    *group = (guard_group){0};
    return kept;
}
