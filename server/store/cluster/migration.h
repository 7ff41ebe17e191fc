/* The migration threads bring worlds to this node and send them away, each thread on a database
 * connection of its own. A thread that has no world to migrate cleans up the database. */
#ifndef SERVER_CLUSTER_MIGRATION_H
#define SERVER_CLUSTER_MIGRATION_H

#include "cluster/lease.h"

/* migration_stop follows even a failure. */
bool migration_start(cluster *node, fault *error);

/* Sends all worlds away first. No call may be under way. */
void migration_stop(cluster *node);

#endif
