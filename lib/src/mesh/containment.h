/* Whether one closed shell lies in another. */
#ifndef EB_MESH_CONTAINMENT_H
#define EB_MESH_CONTAINMENT_H

#include "mesh/bounds_tree.h"

typedef struct eb_triangle {
    const double *corners[3];
} eb_triangle;

typedef struct eb_shell {
    eb_triangle *triangles; /* the fans of its faces; borrowed */
    size_t count;
    eb_pocket bounds;
    double volume;       /* negative if it is wound inward */
    eb_bounds_tree tree; /* of the triangles, once it is needed; the owner frees it */
} eb_shell;

/* Tests of a box or a triangle, of some 10 ns each. */
typedef struct eb_containment_work {
    uint64_t tests;
    /* Beyond this, a shell is judged by a sample of its triangles. Only very many long triangles
     * that lie across the axes take so many. */
    uint64_t most_for_all_triangles;
} eb_containment_work;

/* The inner shell may touch the outer one, and pierce it with up to 1% of its area. False if memory
 * runs out. */
bool eb_shell_contains(eb_shell *outer, eb_shell *inner, eb_containment_work *work, bool *contains);

#endif
