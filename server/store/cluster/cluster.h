/* The store as one node among several that share a database. lease.h explains how they share it. */
#ifndef SERVER_CLUSTER_CLUSTER_H
#define SERVER_CLUSTER_CLUSTER_H

#include "registry.h"

/* Comes before the store's other threads start. cluster_stop and cluster_free follow even a
 * failure. */
bool cluster_start(store *the_store, const store_options *options, fault *error);

/* Hands all worlds over to other nodes, for which the committer must still be running. */
void cluster_stop(store *the_store);
void cluster_free(store *the_store);

/* A node that has lost the database stays ready for as long as it may answer from memory, since no
 * other node could serve its worlds before then. */
bool cluster_is_ready(store *the_store, fault *error);

/* As store_list, from the database. */
bool cluster_list_worlds(store_call *call, const char *after, listed_name *names, size_t *count,
                         fault *error);

#endif
