/* Text for those who listen to a world, which need not exist. Each event is kept once, until its
 * last listener has read it. Publishing never waits for a listener: one that falls too far behind
 * is cut off. Any thread may call these. */
#ifndef SERVER_FEED_H
#define SERVER_FEED_H

#include "buffer.h"
#include "fault.h"

enum {
    FEED_MAX_LISTENERS = 4096,
    /* Waiting for one listener, beside the event that it is reading and the newest. */
    FEED_MAX_BACKLOG = 4 << 20,
    /* For one that has ended, to read what it was sent before. */
    FEED_GRACE_MILLISECONDS = 500
};

typedef struct feed feed;
typedef struct feed_listener feed_listener;

feed *feed_create(void);
/* All listeners have left. */
void feed_destroy(feed *self);

bool feed_has_listeners(feed *self, const char *world);
void feed_publish(feed *self, const char *world, const buffer *text);
void feed_end_world(feed *self, const char *world);

/* Hears every event from now on. NULL with a fault. */
feed_listener *feed_listen(feed *self, const char *world, fault *error);
void feed_leave(feed_listener *listener);

/* Both are called under the feed's lock, on any thread. */
typedef struct feed_hooks {
    void (*wake)(void *context); /* once after each read that gave nothing */
    void (*cut)(void *context);  /* it is not reading, and may never again */
    void *context;
} feed_hooks;

void feed_attach(feed_listener *listener, feed_hooks hooks);

enum { FEED_ENDED = -1, FEED_BEAT = -2 };

/* Copies out what has come, and returns its size: 0 for nothing yet, or one of those two. */
ptrdiff_t feed_read(feed_listener *listener, char *room, size_t size);

/* Makes a read that would give nothing give FEED_BEAT, once. A new listener starts so. Cuts off
 * one whose grace has run out. */
void feed_beat(feed_listener *listener);

/* It hears no more events, and ends when it has read those that it has. */
void feed_end(feed_listener *listener);

#endif
