#include "lease_group.h"

#include <stdlib.h>

static int compare_names(const void *left, const void *right) {
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static int compare_name_to_lease(const void *name, const void *lease) {
    return strcmp(name, ((const set_lease *)lease)->name);
}

bool lease_group_take(context *ctx, lease_group *group, const char **names, size_t count,
                      const char *new_name) {
    *group = (lease_group){.leases = malloc((count + 1) * sizeof(set_lease))};
    if (group->leases == NULL) {
        return fail_no_memory(ctx->error);
    }
    qsort(names, count, sizeof *names, compare_names);
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && strcmp(names[i], names[i - 1]) == 0) {
            continue;
        }
        unsigned flags = LEASE_SETTLED;
        flags |= new_name != NULL && strcmp(names[i], new_name) == 0 ? LEASE_MAY_CREATE : 0U;
        set_lease *lease = &group->leases[group->count];
        if (!lease_take(lease, ctx->call, ctx->world, names[i], flags, ctx->error)) {
            return false;
        }
        group->count++;
    }
    return true;
}

set_lease *lease_group_find(const lease_group *group, const char *name) {
    return bsearch(name, group->leases, group->count, sizeof(set_lease), compare_name_to_lease);
}

bool lease_group_return(context *ctx, lease_group *group, bool keep) {
    bool kept = keep;
    for (size_t i = 0; i < group->count; i++) {
        kept &= lease_return(&group->leases[i], keep, ctx->error);
    }
    free(group->leases);
    *group = (lease_group){0};
    return kept;
}
