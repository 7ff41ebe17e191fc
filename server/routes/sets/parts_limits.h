/* The limits and defaults of the routes about parts of a set. The library has three more:
 * EB_MAX_REGION_PLANES, EB_MAX_NEIGHBOURS and EB_MAX_FOUND_PLANES. A parameter beyond its range is
 * a 400, and a request that asks for too much is a 413. */
#ifndef SERVER_SETS_PARTS_LIMITS_H
#define SERVER_SETS_PARTS_LIMITS_H

enum {
    MAX_SET_QUERIES = 10000,
    MAX_NEAREST_POINTS = 1000000, /* the k of one query */
    /* Ids, coordinates, distances and the numbers of components and boxes in the reply to a request
     * of queries, and ids in a reply of planes or objects. Normals are streamed, and have no such
     * limit. */
    MAX_REPLY_NUMBERS = 10000000,
    MAX_OBJECTS = 100000,
    /* Objects or labels for fit=min_volume in 3 dimensions without up, which is a long search. */
    MAX_SEARCHED_OBJECTS = 2000,

    DEFAULT_NEIGHBOURS = 20,
    DEFAULT_PLANES = 10,
    DEFAULT_PLANE_POINTS = 100,
    DEFAULT_OBJECT_POINTS = 10
};

/* The work of one request. For the worst data, each comes to a few minutes of one core. */

/* The estimated cost of all its queries, in the nanoseconds of cost.h. */
#define MAX_QUERIES_COST 60e9
/* The number of normals times k. */
#define MAX_NORMALS_WORK 2e9
/* The set's count times the number of planes that there may be. */
#define MAX_PLANES_WORK 2e9

#endif
