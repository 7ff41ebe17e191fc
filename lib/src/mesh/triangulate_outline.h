/* The outline of a polygon in the plane, from which corners are cut one by one. It is a doubly
 * linked ring, with a tree of boxes to find the edges near a place. Edges that are close along an
 * outline are close in the plane, so the tree simply groups runs of corners, and needs no sort. */
#ifndef EB_MESH_TRIANGULATE_OUTLINE_H
#define EB_MESH_TRIANGULATE_OUTLINE_H

#include "base/array.h"
#include "base/util.h"

typedef struct eb_rectangle {
    double low[2];
    double high[2];
} eb_rectangle;

/* A corner also stands for the edge that leads from it to the next. */
typedef struct eb_outline_corner {
    double at[2];
    uint32_t previous;
    uint32_t next; /* EB_NONE once the corner is cut */
} eb_outline_corner;

/* A zeroed outline is empty. Its memory serves one polygon after another. */
typedef struct eb_outline {
    eb_array corners; /* of eb_outline_corner */
    eb_array nodes; /* of eb_rectangle; the root is 1, and node i has the children 2i and 2i + 1 */
    uint32_t size;  /* with the corners that are cut */
    uint32_t left;  /* without them */
    uint32_t leaves;
    uint64_t work; /* the boxes and edges that all searches so far have looked at */
} eb_outline;

static inline eb_outline_corner *eb_outline_at(const eb_outline *outline, uint32_t corner) {
    return (eb_outline_corner *)outline->corners.items + corner;
}

/* The rectangle that has these two points as opposite corners. */
static inline eb_rectangle eb_rectangle_of(const double *a, const double *b) {
    return (eb_rectangle){{eb_min(a[0], b[0]), eb_min(a[1], b[1])},
                          {eb_max(a[0], b[0]), eb_max(a[1], b[1])}};
}

static inline eb_rectangle eb_rectangle_union(eb_rectangle a, eb_rectangle b) {
    return (eb_rectangle){{eb_min(a.low[0], b.low[0]), eb_min(a.low[1], b.low[1])},
                          {eb_max(a.high[0], b.high[0]), eb_max(a.high[1], b.high[1])}};
}

static inline bool eb_rectangles_meet(eb_rectangle a, eb_rectangle b) {
    return a.low[0] <= b.high[0] && b.low[0] <= a.high[0] && a.low[1] <= b.high[1] &&
           b.low[1] <= a.high[1];
}

/* Links size corners in a ring. The caller then places them, and calls eb_outline_index. */
bool eb_outline_begin(eb_outline *outline, uint32_t size);
void eb_outline_index(eb_outline *outline);

/* Joins the two neighbours of a corner. O(log n). */
void eb_outline_cut(eb_outline *outline, uint32_t corner);

/* Shows visit each edge whose box meets the region, until it returns true. Returns that edge, or
 * EB_NONE. */
uint32_t eb_outline_find(eb_outline *outline, eb_rectangle region,
                         bool (*visit)(void *context, uint32_t edge), void *context);

void eb_outline_free(eb_outline *outline);

#endif
