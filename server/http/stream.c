#include "stream.h"

#include <sys/socket.h>

#include "deadline.h"

enum {
    /* Well inside the timeouts of proxies. It is also how a listener that has gone is noticed. */
    BEAT_MILLISECONDS = 5000,
    BLOCK_BYTES = 16 << 10
};

static const char HEARTBEAT[] = ":\n\n";

static void resume(task *work) {
    stream *self = OWNER_OF(work, stream, task);
    self->list->suspended--;
    MHD_resume_connection(self->connection);
}

static void wake(void *context) {
    stream *self = context;
    mailbox_post(self->list->mail, &self->task);
}

/* libmicrohttpd is waiting to write, and would not ask for more; this makes it close instead. */
static void cut(void *context) {
    shutdown(((stream *)context)->socket, SHUT_RDWR);
}

static ssize_t pump(void *context, uint64_t position, char *room, size_t size) {
    (void)position;
    stream *self = context;
    ptrdiff_t result = feed_read(self->listener, room, size);
    if (result == FEED_BEAT && size >= strlen(HEARTBEAT)) {
        memcpy(room, HEARTBEAT, sizeof HEARTBEAT - 1);
        return sizeof HEARTBEAT - 1;
    }
    if (result == 0) {
        /* Even if it has been woken already, this thread reads its mail only later. */
        self->list->suspended++;
        MHD_suspend_connection(self->connection);
    }
    return result >= 0 ? result : MHD_CONTENT_READER_END_OF_STREAM;
}

struct MHD_Response *stream_open(stream *self, stream_list *list, struct MHD_Connection *connection,
                                 feed_listener *listener) {
    int socket = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    *self = (stream){list, connection, socket, listener, .task.run = resume};
    if (LIST_EMPTY(&list->open)) {
        list->next_beat = monotonic_milliseconds() + BEAT_MILLISECONDS;
    }
    LIST_INSERT_HEAD(&list->open, self, peers);
    feed_attach(listener, (feed_hooks){wake, cut, self});
    return MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_BYTES, pump, self, NULL);
}

void stream_close(stream *self) {
    if (self->list != NULL) {
        LIST_REMOVE(self, peers);
    }
}

int streams_beat(stream_list *list) {
    if (LIST_EMPTY(&list->open)) {
        return -1;
    }
    int64_t now = monotonic_milliseconds();
    if (now >= list->next_beat) {
        list->next_beat = now + BEAT_MILLISECONDS;
        for (stream *item = LIST_FIRST(&list->open); item != NULL; item = LIST_NEXT(item, peers)) {
            feed_beat(item->listener);
        }
    }
    return (int)(list->next_beat - now);
}

void streams_end(stream_list *list) {
    for (stream *item = LIST_FIRST(&list->open); item != NULL; item = LIST_NEXT(item, peers)) {
        feed_end(item->listener);
    }
    list->next_beat = monotonic_milliseconds() + FEED_GRACE_MILLISECONDS;
}
