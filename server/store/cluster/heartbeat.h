/* The heartbeat is the thread that renews this node's leases. It also ousts nodes that no longer
 * renew theirs, and marks the worlds that other nodes want or that nobody uses. It does nothing
 * slow, so that a busy node is not taken for dead. */
#ifndef SERVER_CLUSTER_HEARTBEAT_H
#define SERVER_CLUSTER_HEARTBEAT_H

#include "cluster/lease.h"

/* Joins the cluster. */
bool heartbeat_start(cluster *node, fault *error);

/* Leaves the cluster. The node must hold no world. */
void heartbeat_stop(cluster *node);

#endif
