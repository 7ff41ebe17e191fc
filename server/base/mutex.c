#include "mutex.h"

#include "assertion.h"

#ifdef EB_ASSERTIONS
/* A bit for each rank that this thread holds. */
static _Thread_local unsigned held_ranks;

bool mutex_is_held(mutex_rank rank) {
    return (held_ranks >> rank & 1) != 0;
}

bool mutex_is_only_held(mutex_rank rank) {
    return held_ranks == 1U << rank;
}

bool mutex_any_is_held(void) {
    return held_ranks != 0;
}

void mutex_lock(mutex *self) {
    EB_ASSERT(held_ranks >> self->rank == 0); /* it holds none of this rank or a higher one */
    pthread_mutex_lock(&self->native);
    held_ranks |= 1U << self->rank;
}

void mutex_unlock(mutex *self) {
    EB_ASSERT(mutex_is_held(self->rank));
    held_ranks &= ~(1U << self->rank);
    pthread_mutex_unlock(&self->native);
}
#endif
