/* Whether one closed shell lies in another. */
#ifndef EB_MESH_CONTAINMENT_H
#define EB_MESH_CONTAINMENT_H

#include "mesh/aabb_tree.h"

typedef struct eb_triangle {
    const double *corners[3];
} eb_triangle;

typedef struct eb_shell {
    eb_triangle *triangles; /* its faces, cut into fans; borrowed */
    size_t count;
    eb_aabb bounds;
    double volume;     /* negative if the shell is wound inward */
    eb_aabb_tree tree; /* of the triangles, once it is needed; the owner frees it */
} eb_shell;

/* Counts work, in tests of an AABB or a triangle, which take some 10 ns each. */
typedef struct eb_containment_work {
    uint64_t tests;
    /* After so many tests, a shell is judged only by a sample of its triangles. It takes very many
     * long triangles that lie across the axes to get there. */
    uint64_t most_for_all_triangles;
} eb_containment_work;

/* Writes whether outer contains inner. The inner shell may touch the outer one, and pierce it with
 * up to 1% of its area. Returns false if memory runs out. */
bool eb_shell_contains(eb_shell *outer, eb_shell *inner, eb_containment_work *work, bool *contains);

#endif
