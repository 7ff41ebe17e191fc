/* The k nearest of several points that lie close together, such as those of one leaf.
 *
 * The first point is searched for in the tree, which tells how far neighbours are around there. One
 * more walk lists the leaves within reach of the whole group. Each other point then reads only
 * those of them that are within a guessed distance, and ranks what it finds once. If k points are
 * within that distance they are the nearest, and if not the point is searched for in the tree after
 * all. So a guess decides only the cost, and never the result. */
#ifndef EB_SEGMENT_NORMALS_SEARCH_H
#define EB_SEGMENT_NORMALS_SEARCH_H

#include "points/nearest.h"

#define EB_NEARBY_NODES 8

/* Its distances are all squares, as in simd/neighbours.h. */
typedef struct eb_group_search {
    eb_shortlist list; /* the result for the latest point; the caller initialises it */
    double low[3];     /* the group's AABB */
    double high[3];
    bool is_new;    /* whether the leaves nearby are still to be listed */
    double typical; /* a running mean of the distance to the k-th */
    double margin;  /* a guess is this many times the typical distance */
    double reach;   /* every leaf that is closer to the AABB is listed; 0 if there is no list */
    size_t leaf_count;
    eb_node nearby[EB_NEARBY_NODES]; /* only their AABBs and children, which are those leaves */
} eb_group_search;

/* Begins a group of count points, of 3 dimensions. */
void eb_group_search_begin(eb_group_search *search, const double *points, size_t count);

/* Leaves the nearest of a point of the group in the list. Returns false if it is cancelled. */
bool eb_group_search_find(eb_group_search *search, const double *point);

#endif
