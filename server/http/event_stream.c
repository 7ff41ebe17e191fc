#include "event_stream.h"

#include <sys/socket.h>

#include "assertion.h"
#include "deadline.h"

enum {
    /* The period is well inside the timeouts of proxies. Sending a keep-alive is also how we notice
     * that a listener has gone. */
    KEEP_ALIVE_MILLISECONDS = 5000,
    BLOCK_BYTES = 16 << 10
};

/* An empty comment, which clients of server-sent events ignore. */
static const char KEEP_ALIVE[] = ":\n\n";

static void resume(task *work) {
    event_stream *self = OWNER_OF(work, event_stream, task);
    EB_ASSERT(self->list->suspended > 0);
    self->list->suspended--;
    MHD_resume_connection(self->connection);
}

static void wake(void *context) {
    event_stream *self = context;
    mailbox_post(self->list->mail, &self->task);
}

/* Drops a client that has stopped reading. libmicrohttpd is waiting to write and would not call us
 * again, so we shut the socket down to make it close the connection. */
static void cut(void *context) {
    shutdown(((event_stream *)context)->socket, SHUT_RDWR);
}

static ssize_t read_events(void *context, uint64_t position, char *room, size_t size) {
    (void)position;
    event_stream *self = context;
    ptrdiff_t result = feed_read(self->listener, room, size);
    if (result == FEED_KEEP_ALIVE && size >= strlen(KEEP_ALIVE)) {
        memcpy(room, KEEP_ALIVE, sizeof KEEP_ALIVE - 1);
        return sizeof KEEP_ALIVE - 1;
    }
    if (result == 0) {
        /* Suspending is safe even if wake has run already, because its task runs on this thread,
         * later. */
        self->list->suspended++;
        MHD_suspend_connection(self->connection);
    }
    return result >= 0 ? result : MHD_CONTENT_READER_END_OF_STREAM;
}

struct MHD_Response *event_stream_open(event_stream *self, event_stream_list *list,
                                       struct MHD_Connection *connection, feed_listener *listener) {
    int socket = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    *self = (event_stream){list, connection, socket, listener, .task.run = resume};
    if (LIST_EMPTY(&list->open)) {
        list->next_keep_alive = monotonic_milliseconds() + KEEP_ALIVE_MILLISECONDS;
    }
    LIST_INSERT_HEAD(&list->open, self, peers);
    feed_attach(listener, (feed_hooks){wake, cut, self});
    return MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_BYTES, read_events, self,
                                             NULL);
}

void event_stream_close(event_stream *self) {
    if (self->list != NULL) {
        LIST_REMOVE(self, peers);
    }
}

int event_streams_keep_alive(event_stream_list *list) {
    if (LIST_EMPTY(&list->open)) {
        return -1;
    }
    int64_t now = monotonic_milliseconds();
    if (now >= list->next_keep_alive) {
        list->next_keep_alive = now + KEEP_ALIVE_MILLISECONDS;
        for (event_stream *item = LIST_FIRST(&list->open); item != NULL;
             item = LIST_NEXT(item, peers)) {
            feed_keep_alive(item->listener);
        }
    }
    return (int)(list->next_keep_alive - now);
}

void event_streams_end(event_stream_list *list) {
    for (event_stream *item = LIST_FIRST(&list->open); item != NULL;
         item = LIST_NEXT(item, peers)) {
        feed_end(item->listener);
    }
    list->next_keep_alive = monotonic_milliseconds() + FEED_GRACE_MILLISECONDS;
}
