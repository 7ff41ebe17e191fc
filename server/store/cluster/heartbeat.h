/* The thread that renews this node's leases, ousts nodes that no longer do, and marks the worlds
 * that others want or nobody uses. It does nothing slow, so that a busy node is not taken for dead.
 */
#ifndef SERVER_CLUSTER_HEARTBEAT_H
#define SERVER_CLUSTER_HEARTBEAT_H

#include "cluster/lease.h"

/* Joins the cluster. */
bool heartbeat_start(cluster *node, fault *error);

/* Leaves it. The node holds no world. */
void heartbeat_stop(cluster *node);

#endif
