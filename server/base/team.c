#include "team.h"

#include <eigenbox/base.h>
#include <pthread.h>
#include <stdatomic.h>

#include "memory_limit.h"

enum { MAX_HELPERS = 63 };

static size_t cores = 1;
/* The workers that have been lent the team, and their helpers. */
static atomic_size_t busy;

typedef struct step {
    void (*work)(void *argument);
    void *argument;
    memory_purpose purpose;
    atomic_bool was_refused; /* the limit on memory has refused a helper something */
} step;

void team_set_cores(size_t count) {
    cores = count;
}

static bool take_core(void) {
    size_t taken = atomic_load(&busy);
    while (taken < cores) {
        if (atomic_compare_exchange_weak(&busy, &taken, taken + 1)) {
            return true;
        }
    }
    return false;
}

static void *help(void *argument) {
    step *shared = argument;
    memory_switch(shared->purpose);
    shared->work(shared->argument);
    if (memory_has_refused()) {
        atomic_store(&shared->was_refused, true);
    }
    memory_end_thread();
    atomic_fetch_sub(&busy, 1);
    return NULL;
}

/* Starting a thread takes some tens of microseconds, and a step's tasks take milliseconds. So a
 * pool of waiting threads would gain nothing. */
static void run_step(void *context, size_t most, void (*work)(void *argument), void *argument) {
    (void)context;
    step shared = {.work = work, .argument = argument, .purpose = memory_present_purpose()};
    pthread_t helpers[MAX_HELPERS];
    size_t count = 0;
    while (count + 1 < most && count < MAX_HELPERS && take_core()) {
        if (pthread_create(&helpers[count], NULL, help, &shared) != 0) {
            atomic_fetch_sub(&busy, 1);
            break;
        }
        count++;
    }
    work(argument);
    for (size_t i = 0; i < count; i++) {
        pthread_join(helpers[i], NULL);
    }
    if (atomic_load(&shared.was_refused)) {
        memory_note_refusal();
    }
}

void team_lend(void) {
    atomic_fetch_add(&busy, 1);
    eb_parallel_with(run_step, NULL);
}

void team_withdraw(void) {
    eb_parallel_with(NULL, NULL);
    atomic_fetch_sub(&busy, 1);
}
