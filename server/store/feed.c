#include "feed.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/queue.h>

#include "assertion.h"
#include "deadline.h"
#include "mutex.h"
#include "name_table.h"

typedef struct event {
    struct event *next;
    size_t readers; /* listeners that have not passed it yet */
    uint64_t end;   /* bytes of the channel up to here */
    size_t size;
    char text[];
} event;

/* The listeners and unread events of one world. */
typedef struct channel {
    const char *name;
    LIST_HEAD(, feed_listener) listeners;
    event *newest; /* NULL once all have been read */
    uint64_t bytes;
} channel;

struct feed_listener {
    feed *feed;
    channel *source;
    LIST_ENTRY(feed_listener) peers;
    event *reading;    /* the first of the events that it has yet to read, or NULL */
    const event *last; /* the last of those, once the listener has ended */
    size_t offset;     /* in the event that it is reading */
    feed_hooks hooks;
    bool is_asleep;
    bool owes_beat;
    int64_t ended_at; /* in monotonic milliseconds; 0 until then */
};

struct feed {
    mutex lock;
    name_table channels;
    size_t listeners;
};

feed *feed_create(void) {
    feed *self = calloc(1, sizeof *self);
    if (self != NULL) {
        mutex_init(&self->lock, RANK_FEED);
    }
    return self;
}

void feed_destroy(feed *self) {
    if (self != NULL) {
        name_table_free(&self->channels, free);
        mutex_destroy(&self->lock);
        free(self);
    }
}

/* These five need the feed's mutex. */

static void pass_event(feed_listener *listener) {
    event *passed = listener->reading;
    EB_ASSERT(mutex_is_held(RANK_FEED) && passed->readers > 0);
    listener->reading = passed != listener->last ? passed->next : NULL;
    listener->offset = 0;
    passed->readers--;
    if (passed->readers == 0) {
        if (listener->source->newest == passed) {
            listener->source->newest = NULL;
        }
        free(passed);
    }
}

static void wake(feed_listener *listener) {
    if (listener->is_asleep) {
        listener->is_asleep = false;
        listener->hooks.wake(listener->hooks.context);
    }
}

static void end(feed_listener *listener) {
    if (listener->ended_at == 0) {
        listener->ended_at = monotonic_milliseconds();
        listener->last = listener->source->newest;
    }
    wake(listener);
}

static void cut(feed_listener *listener) {
    end(listener);
    while (listener->reading != NULL) {
        pass_event(listener);
    }
    if (listener->hooks.cut != NULL) {
        listener->hooks.cut(listener->hooks.context);
    }
}

/* Takes the event over. If it is NULL, all listeners end, since none may miss an event in
 * silence. */
static void deliver(channel *source, event *fresh) {
    EB_ASSERT(mutex_is_held(RANK_FEED));
    feed_listener *listener = NULL;
    LIST_FOREACH(listener, &source->listeners, peers) {
        bool lags =
            listener->reading != NULL && source->bytes - listener->reading->end > FEED_MAX_BACKLOG;
        if (lags) {
            cut(listener);
        } else if (fresh == NULL) {
            end(listener);
        } else if (listener->ended_at == 0) {
            fresh->readers++;
            if (listener->reading == NULL) {
                listener->reading = fresh;
            }
            wake(listener);
        }
    }
    if (fresh == NULL || fresh->readers == 0) {
        free(fresh);
        return;
    }
    if (source->newest != NULL) {
        source->newest->next = fresh;
    }
    source->newest = fresh;
    source->bytes += fresh->size;
    fresh->end = source->bytes;
}

static void publish(feed *self, const char *world, event *fresh) {
    mutex_lock(&self->lock);
    channel *source = name_table_find(&self->channels, world);
    if (source != NULL) {
        deliver(source, fresh);
    } else {
        free(fresh);
    }
    mutex_unlock(&self->lock);
}

bool feed_has_listeners(feed *self, const char *world) {
    mutex_lock(&self->lock);
    bool found = name_table_find(&self->channels, world) != NULL;
    mutex_unlock(&self->lock);
    return found;
}

void feed_publish(feed *self, const char *world, const buffer *text) {
    event *fresh = text->failed ? NULL : malloc(sizeof *fresh + text->size);
    if (fresh != NULL) {
        *fresh = (event){.size = text->size};
        memcpy(fresh->text, text->data, text->size);
    }
    publish(self, world, fresh);
}

void feed_end_world(feed *self, const char *world) {
    publish(self, world, NULL);
}

/* NULL if memory runs out. */
static channel *find_or_add_channel(feed *self, const char *world) {
    channel *source = name_table_find(&self->channels, world);
    if (source == NULL) {
        source = name_table_make(&self->channels, sizeof *source, world);
    }
    return source;
}

feed_listener *feed_listen(feed *self, const char *world, fault *error) {
    feed_listener *listener = malloc(sizeof *listener);
    mutex_lock(&self->lock);
    bool has_room = self->listeners < FEED_MAX_LISTENERS;
    channel *source = listener != NULL && has_room ? find_or_add_channel(self, world) : NULL;
    if (source != NULL) {
        *listener = (feed_listener){.feed = self, .source = source, .owes_beat = true};
        LIST_INSERT_HEAD(&source->listeners, listener, peers);
        self->listeners++;
    }
    mutex_unlock(&self->lock);
    if (source != NULL) {
        return listener;
    }
    free(listener);
    if (has_room) {
        fail_no_memory(error);
    } else {
        fault_set(error, FAULT_UNAVAILABLE, "there are %d listeners already, which is the limit",
                  FEED_MAX_LISTENERS);
    }
    return NULL;
}

void feed_leave(feed_listener *listener) {
    if (listener == NULL) {
        return;
    }
    feed *self = listener->feed;
    channel *source = listener->source;
    mutex_lock(&self->lock);
    while (listener->reading != NULL) {
        pass_event(listener);
    }
    LIST_REMOVE(listener, peers);
    self->listeners--;
    if (LIST_EMPTY(&source->listeners)) {
        name_table_remove(&self->channels, source->name);
        free(source);
    }
    mutex_unlock(&self->lock);
    free(listener);
}

void feed_attach(feed_listener *listener, feed_hooks hooks) {
    mutex_lock(&listener->feed->lock);
    listener->hooks = hooks;
    mutex_unlock(&listener->feed->lock);
}

ptrdiff_t feed_read(feed_listener *listener, char *room, size_t size) {
    size_t used = 0;
    mutex_lock(&listener->feed->lock);
    while (used < size && listener->reading != NULL) {
        size_t left = listener->reading->size - listener->offset;
        size_t some = left < size - used ? left : size - used;
        memcpy(room + used, listener->reading->text + listener->offset, some);
        used += some;
        listener->offset += some;
        if (some == left) {
            pass_event(listener);
        }
    }
    ptrdiff_t result = (ptrdiff_t)used;
    if (used == 0 && listener->ended_at != 0) {
        result = FEED_ENDED;
    } else if (used == 0 && listener->owes_beat) {
        result = FEED_KEEP_ALIVE;
    }
    listener->owes_beat = false;
    listener->is_asleep = result == 0;
    mutex_unlock(&listener->feed->lock);
    return result;
}

void feed_keep_alive(feed_listener *listener) {
    mutex_lock(&listener->feed->lock);
    listener->owes_beat = true;
    wake(listener);
    if (listener->ended_at != 0 &&
        monotonic_milliseconds() >= listener->ended_at + FEED_GRACE_MILLISECONDS) {
        cut(listener);
    }
    mutex_unlock(&listener->feed->lock);
}

void feed_end(feed_listener *listener) {
    mutex_lock(&listener->feed->lock);
    end(listener);
    mutex_unlock(&listener->feed->lock);
}
