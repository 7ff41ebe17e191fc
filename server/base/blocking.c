#include "blocking.h"

#include <stddef.h>

#include "assertion.h"

static _Thread_local struct {
    void (*observer)(void *context, bool is_blocked);
    void *context;
} this_thread;

void blocking_observe(void (*observer)(void *context, bool is_blocked), void *context) {
    this_thread.observer = observer;
    this_thread.context = context;
}

static void report(bool is_blocked) {
    if (this_thread.observer != NULL) {
        this_thread.observer(this_thread.context, is_blocked);
    }
}

void blocking_begin(void) {
    report(true);
}

void blocking_end(void) {
    report(false);
}

void blocking_wait(pthread_cond_t *condition, mutex *lock) {
    EB_ASSERT(mutex_is_only_held(lock->rank));
    blocking_begin();
    pthread_cond_wait(condition, &lock->native);
    blocking_end();
}
