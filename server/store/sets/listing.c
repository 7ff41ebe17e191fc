#include "sets/listing.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "assertion.h"
#include "ids.h"
#include "log.h"
#include "memory_limit.h"
#include "mutex.h"
#include "transit.h"

struct listing {
    mutex lock;   /* for users and set */
    size_t users; /* its readers, and the set while it is attached */
    size_t dim;
    const eb_set *set; /* NULL once it is detached */
    /* The copy, which is read only once the listing is detached. ids is NULL if there is no
     * copy. */
    eb_id *ids;
    double *points;
    size_t count;
    transit held;
};

static listing *create(const eb_set *set, fault *error) {
    listing *self = malloc(sizeof *self);
    if (self == NULL) {
        fail_no_memory(error);
        return NULL;
    }
    *self = (listing){.users = 1, .dim = eb_set_dim(set), .set = set};
    mutex_init(&self->lock, RANK_LISTING);
    return self;
}

/* Readers go on reading the set while it is copied, so that none of them waits for the copy. */
static bool copy_and_detach(listing *self, eb_id first, size_t limit, fault *error) {
    const eb_set *set = self->set;
    size_t room = limit < eb_set_count(set) ? limit : eb_set_count(set);
    size_t bytes = (room + 1) * (sizeof(eb_id) + self->dim * sizeof(double));
    if (transit_admits(&self->held, bytes, bytes, error)) {
        memory_purpose before = memory_switch(MEMORY_FOR_WORK);
        self->ids = malloc(bytes);
        memory_switch(before);
        if (self->ids == NULL) {
            fail_no_memory(error);
        }
    }
    if (self->ids != NULL) {
        transit_hold(&self->held, bytes);
        self->points = (double *)(void *)(self->ids + room);
        self->count = eb_set_list(set, first, room, self->ids, self->points);
    }
    mutex_lock(&self->lock);
    self->set = NULL;
    mutex_unlock(&self->lock);
    return self->ids != NULL;
}

listing *listing_open(listing **shared, const eb_set *set, fault *error) {
    if (*shared == NULL) {
        *shared = create(set, error);
    }
    if (*shared == NULL) {
        return NULL;
    }
    mutex_lock(&(*shared)->lock);
    (*shared)->users++;
    mutex_unlock(&(*shared)->lock);
    return *shared;
}

void listing_detach(listing **shared) {
    listing *self = *shared;
    if (self == NULL) {
        return;
    }
    fault error;
    if (listing_has_readers(self) && !copy_and_detach(self, 0, SIZE_MAX, &error)) {
        static log_throttle throttle;
        log_seldom(&throttle, "an export was cut off: its set changed, and there was no memory for "
                              "a copy of the old points");
    }
    listing_close(self);
    *shared = NULL;
}

bool listing_has_readers(listing *shared) {
    if (shared == NULL) {
        return false;
    }
    mutex_lock(&shared->lock);
    bool has_readers = shared->users > 1;
    mutex_unlock(&shared->lock);
    return has_readers;
}

listing *listing_copy(const eb_set *set, eb_id first, size_t limit, fault *error) {
    listing *self = create(set, error);
    if (self != NULL && !copy_and_detach(self, first, limit, error)) {
        listing_close(self);
        return NULL;
    }
    return self;
}

static size_t read_copy(const listing *self, eb_id first, size_t limit, eb_id *ids,
                        double *points) {
    size_t place = ids_seek(self->ids, self->count, first);
    size_t count = self->count - place < limit ? self->count - place : limit;
    memcpy(ids, self->ids + place, count * sizeof *ids);
    memcpy(points, self->points + place * self->dim, count * self->dim * sizeof *points);
    return count;
}

bool listing_read(listing *self, eb_id first, size_t limit, eb_id *ids, double *points,
                  size_t *count) {
    mutex_lock(&self->lock);
    bool is_there = self->set != NULL || self->ids != NULL;
    if (self->set != NULL) {
        *count = eb_set_list(self->set, first, limit, ids, points);
    } else {
        *count = is_there ? read_copy(self, first, limit, ids, points) : 0;
    }
    mutex_unlock(&self->lock);
    return is_there;
}

void listing_close(listing *self) {
    if (self == NULL) {
        return;
    }
    mutex_lock(&self->lock);
    EB_ASSERT(self->users > 0);
    self->users--;
    bool is_last = self->users == 0;
    mutex_unlock(&self->lock);
    if (is_last) {
        free(self->ids);
        transit_hold(&self->held, 0);
        mutex_destroy(&self->lock);
        free(self);
    }
}
