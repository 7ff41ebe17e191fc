#include "support/team.h"

#include <pthread.h>

enum { HELPERS = 3 };

typedef struct errand {
    void (*work)(void *argument);
    void *argument;
} errand;

static void *run_errand(void *context) {
    const errand *given = context;
    given->work(given->argument);
    return NULL;
}

void team_of_threads(void *context, size_t most, void (*work)(void *argument), void *argument) {
    (void)context;
    errand shared = {work, argument};
    pthread_t threads[HELPERS];
    size_t started = 0;
    while (started < HELPERS && started + 1 < most &&
           pthread_create(&threads[started], NULL, run_errand, &shared) == 0) {
        started++;
    }
    work(argument);
    while (started > 0) {
        pthread_join(threads[--started], NULL);
    }
}
