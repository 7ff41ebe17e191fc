/* The points of a file, sorted into one group for each label. */
#ifndef SERVER_SETS_GROUPS_H
#define SERVER_SETS_GROUPS_H

#include "formats.h"

typedef struct group {
    const char *label; /* belongs to the point list */
    double *points;    /* in the order of the file */
    size_t count;
} group;

typedef struct group_list {
    group *groups; /* by label, in byte order */
    size_t count;
    buffer values;
} group_list;

/* The list must have been read with group_by, and must outlive the groups. The caller frees them,
 * even after a failure. */
bool group_list_make(group_list *self, const point_list *list, fault *error);
void group_list_free(group_list *self);

#endif
