/* A reply that does not end: a world's events, with a heartbeat. While there is nothing to send,
 * its connection is suspended. All but the feed's hooks runs on the connection's loop. */
#ifndef SERVER_STREAM_H
#define SERVER_STREAM_H

#include <microhttpd.h>
#include <sys/queue.h>

#include "feed.h"
#include "mailbox.h"

/* Those of one loop. */
typedef struct stream_list {
    LIST_HEAD(, stream) open;
    mailbox *mail;
    size_t suspended;
    int64_t next_beat;
} stream_list;

/* Zeroed, it is not open. */
typedef struct stream {
    stream_list *list;
    struct MHD_Connection *connection;
    int socket;
    feed_listener *listener;
    task task;
    LIST_ENTRY(stream) peers;
} stream;

/* The listener is borrowed, and has to leave before the socket is closed. NULL if memory runs out.
 */
struct MHD_Response *stream_open(stream *self, stream_list *list, struct MHD_Connection *connection,
                                 feed_listener *listener);
void stream_close(stream *self);

/* Sends the heartbeats that are due. Returns the milliseconds until the next, or -1. */
int streams_beat(stream_list *list);

void streams_end(stream_list *list);

#endif
