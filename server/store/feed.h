/* The feed is publish and subscribe for the events of worlds, which need not exist. Each event is a
 * text that is kept once, until its last listener has read it. Publishing never waits for a
 * listener: one that falls too far behind is cut off. Any thread may call these functions. */
#ifndef SERVER_FEED_H
#define SERVER_FEED_H

#include "buffer.h"
#include "fault.h"

enum {
    FEED_MAX_LISTENERS = 4096,
    /* Bytes that may wait for one listener, beside the event that it is reading and the newest. */
    FEED_MAX_BACKLOG = 4 << 20,
    /* How long a listener that has ended has to read what it was sent before. */
    FEED_GRACE_MILLISECONDS = 500
};

typedef struct feed feed;
typedef struct feed_listener feed_listener;

feed *feed_create(void);
/* All listeners must have left. */
void feed_destroy(feed *self);

bool feed_has_listeners(feed *self, const char *world);
void feed_publish(feed *self, const char *world, const buffer *text);
/* Does feed_end to all of the world's listeners. */
void feed_end_world(feed *self, const char *world);

/* The listener hears every event from now on. NULL with a fault. */
feed_listener *feed_listen(feed *self, const char *world, fault *error);
void feed_leave(feed_listener *listener);

/* Both hooks are called under the feed's mutex, on any thread. */
typedef struct feed_hooks {
    void (*wake)(void *context); /* there is more, after a read that gave nothing */
    void (*cut)(void *context);  /* the listener is not reading, and may never again */
    void *context;
} feed_hooks;

void feed_attach(feed_listener *listener, feed_hooks hooks);

enum { FEED_ENDED = -1, FEED_KEEP_ALIVE = -2 };

/* Copies out what has come, and returns its size. Otherwise it returns 0 for nothing yet,
 * FEED_ENDED, or FEED_KEEP_ALIVE if a keep-alive should be sent. */
ptrdiff_t feed_read(feed_listener *listener, char *room, size_t size);

/* Makes the next read return FEED_KEEP_ALIVE if it has nothing else, as the first read of a new
 * listener does. Also cuts off a listener that has ended and whose grace has run out. */
void feed_keep_alive(feed_listener *listener);

/* The listener hears no more events, and ends when it has read those that it has. */
void feed_end(feed_listener *listener);

#endif
