#include "sets/result_cache.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <sys/queue.h>

#include "assertion.h"
#include "memory_limit.h"
#include "mutex.h"
#include "transit.h"

TAILQ_HEAD(result_queue, cached_result);

struct cached_result {
    size_t size;
    size_t key_size;     /* the key follows the bytes */
    atomic_size_t users; /* the cache is one of them while it keeps the result */
    /* Under the cache's mutex. */
    result_list *list;
    TAILQ_ENTRY(cached_result) in_list;
    TAILQ_ENTRY(cached_result) in_cache;
    size_t senders;
    transit held;
    _Alignas(max_align_t) char bytes[];
};

/* Under the cache's mutex. Here and in the cache, the least recently used result comes first. */
struct result_list {
    struct result_queue results;
    size_t count;
};

/* There is one cache for the process, as there is one limit on memory. Any allocation may evict, so
 * nothing is allocated under the mutex, and its rank is the highest. */
static struct {
    mutex lock;
    struct result_queue results;
    atomic_size_t bytes;
} cache = {.lock = {PTHREAD_MUTEX_INITIALIZER, RANK_RESULTS},
           .results = TAILQ_HEAD_INITIALIZER(cache.results)};

static size_t footprint(const cached_result *self) {
    return sizeof *self + self->size + self->key_size;
}

cached_result *result_create(const buffer *key, size_t size) {
    cached_result *self = key->failed ? NULL : malloc(sizeof *self + size + key->size);
    if (self != NULL) {
        *self = (cached_result){.size = size, .key_size = key->size, .users = 1};
        memcpy(self->bytes + size, key->data, key->size);
    }
    return self;
}

void *result_bytes(cached_result *self) {
    return self->bytes;
}

size_t result_size(const cached_result *self) {
    return self->size;
}

void result_release(cached_result *self) {
    if (self != NULL && atomic_fetch_sub(&self->users, 1) == 1) {
        free(self);
    }
}

/* A result counts once, however many replies are streamed from it. */
bool result_begin_sending(cached_result *self, fault *error) {
    mutex_lock(&cache.lock);
    bool is_counted = self->senders > 0;
    mutex_unlock(&cache.lock);
    if (!is_counted && !transit_admits(&(transit){0}, self->size, 0, error)) {
        return false;
    }
    atomic_fetch_add(&self->users, 1);
    mutex_lock(&cache.lock);
    self->senders++;
    transit_hold(&self->held, self->size);
    mutex_unlock(&cache.lock);
    return true;
}

void result_end_sending(cached_result *self) {
    mutex_lock(&cache.lock);
    EB_ASSERT(self->senders > 0);
    self->senders--;
    if (self->senders == 0) {
        transit_hold(&self->held, 0);
    }
    mutex_unlock(&cache.lock);
    result_release(self);
}

static void link_result(cached_result *self, result_list *list) {
    EB_ASSERT(mutex_is_held(RANK_RESULTS));
    self->list = list;
    TAILQ_INSERT_TAIL(&list->results, self, in_list);
    TAILQ_INSERT_TAIL(&cache.results, self, in_cache);
    list->count++;
    cache.bytes += footprint(self);
}

static void unlink_result(cached_result *self) {
    EB_ASSERT(mutex_is_held(RANK_RESULTS));
    TAILQ_REMOVE(&self->list->results, self, in_list);
    TAILQ_REMOVE(&cache.results, self, in_cache);
    self->list->count--;
    cache.bytes -= footprint(self);
}

/* Evicts the first result of a list's queue, or of the cache's. False if the queue is empty. */
static bool evict_first(struct result_queue *queue) {
    mutex_lock(&cache.lock);
    cached_result *first = TAILQ_FIRST(queue);
    bool found = first != NULL;
    if (found) {
        unlink_result(first);
        EB_ASSERT(TAILQ_FIRST(queue) != first);
    }
    mutex_unlock(&cache.lock);
    result_release(first);
    return found;
}

static bool evict_least_recent(void) {
    return cache.bytes > 0 && evict_first(&cache.results);
}

size_t result_cache_size(void) {
    return cache.bytes;
}

static size_t cache_share(void) {
    return memory_limit() / RESULT_CACHE_DIVISOR;
}

bool result_cache_has_room(size_t size) {
    size_t cached = cache.bytes;
    return size <= cache_share() && (size <= cached || memory_can_cache(size - cached));
}

void result_list_keep(result_list **list, cached_result *result) {
    if (footprint(result) > cache_share() || memory_is_tight()) {
        return;
    }
    if (*list == NULL) {
        *list = calloc(1, sizeof **list);
        if (*list == NULL) {
            return;
        }
        TAILQ_INIT(&(*list)->results);
        memory_evict_with(evict_least_recent);
    }
    atomic_fetch_add(&result->users, 1);
    mutex_lock(&cache.lock);
    link_result(result, *list);
    bool is_overfull = (*list)->count > MAX_RESULTS_OF_SET;
    mutex_unlock(&cache.lock);
    if (is_overfull) {
        evict_first(&(*list)->results);
    }
    while (cache.bytes > cache_share() && evict_least_recent()) {
    }
}

static bool has_key(const cached_result *self, const buffer *key) {
    return self->key_size == key->size &&
           memcmp(self->bytes + self->size, key->data, key->size) == 0;
}

cached_result *result_list_find(result_list *list, const buffer *key) {
    if (list == NULL || key->failed) {
        return NULL;
    }
    mutex_lock(&cache.lock);
    cached_result *found = TAILQ_FIRST(&list->results);
    while (found != NULL && !has_key(found, key)) {
        found = TAILQ_NEXT(found, in_list);
    }
    if (found != NULL) {
        atomic_fetch_add(&found->users, 1);
        /* Linking it again makes it the most recently used. */
        unlink_result(found);
        link_result(found, list);
    }
    mutex_unlock(&cache.lock);
    return found;
}

void result_list_clear(result_list **list) {
    if (*list == NULL) {
        return;
    }
    while (evict_first(&(*list)->results)) {
    }
    free(*list);
    *list = NULL;
}
