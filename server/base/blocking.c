#include "blocking.h"

#include <stddef.h>

static _Thread_local struct {
    void (*observer)(void *context, bool is_blocked);
    void *context;
} own;

void blocking_observe(void (*observer)(void *context, bool is_blocked), void *context) {
    own.observer = observer;
    own.context = context;
}

static void report(bool is_blocked) {
    if (own.observer != NULL) {
        own.observer(own.context, is_blocked);
    }
}

void blocking_begin(void) {
    report(true);
}

void blocking_end(void) {
    report(false);
}

void blocking_wait(pthread_cond_t *condition, mutex *lock) {
    blocking_begin();
    pthread_cond_wait(condition, &lock->native);
    blocking_end();
}
