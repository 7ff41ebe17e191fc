/* An event stream: a reply that does not end, and carries a world's server-sent events with a
 * keep-alive now and then. While there is nothing to send, its connection is suspended. Everything
 * except the feed's hooks runs on the connection's event loop. */
#ifndef SERVER_EVENT_STREAM_H
#define SERVER_EVENT_STREAM_H

#include <microhttpd.h>
#include <sys/queue.h>

#include "feed.h"
#include "mailbox.h"

/* The event streams of one loop. */
typedef struct event_stream_list {
    LIST_HEAD(, event_stream) open;
    mailbox *mail;
    size_t suspended;
    int64_t next_keep_alive;
} event_stream_list;

/* A zeroed stream is not open. */
typedef struct event_stream {
    event_stream_list *list;
    struct MHD_Connection *connection;
    int socket;
    feed_listener *listener;
    task task;
    LIST_ENTRY(event_stream) peers;
} event_stream;

/* The listener is borrowed, and must leave the feed before the socket is closed. Returns NULL if
 * memory runs out. */
struct MHD_Response *event_stream_open(event_stream *self, event_stream_list *list,
                                       struct MHD_Connection *connection, feed_listener *listener);
void event_stream_close(event_stream *self);

/* Sends the keep-alives if they are due. Returns the milliseconds until the next ones, or -1. */
int event_streams_keep_alive(event_stream_list *list);

/* Ends all streams, at a stop. Each client first gets a moment to read what was sent to it. */
void event_streams_end(event_stream_list *list);

#endif
