/* The threads that bring worlds to this node and send them away, each on a connection of its own.
 * One that has nothing to move cleans up the database. */
#ifndef SERVER_CLUSTER_MIGRATION_H
#define SERVER_CLUSTER_MIGRATION_H

#include "cluster/lease.h"

/* movers_stop follows even a failure. */
bool migration_start(cluster *node, fault *error);

/* Sends all worlds away first. No call may be under way. */
void migration_stop(cluster *node);

#endif
