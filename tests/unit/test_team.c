/* The helpers that the server lends to the library. */
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/parallel.h"
#include "memory_limit.h"
#include "support/oracle.h"
#include "support/runner.h"
#include "team.h"

enum { CORES = 4, NICE = 19, REQUESTS = 3, TASK_BYTES = 100 };

static pthread_barrier_t meeting;
static _Thread_local bool is_worker;

/* It ends only if CORES threads run it at once. */
static bool meet(void *context, size_t index) {
    (void)context;
    (void)index;
    pthread_barrier_wait(&meeting);
    memory_count(is_worker ? 0 : TASK_BYTES);
    bool is_refused = is_worker || !memory_grants(memory_limit());
    return is_refused && getpriority(PRIO_PROCESS, (id_t)gettid()) == NICE;
}

START_TEST(helpers_have_the_priority_and_the_memory_of_their_worker) {
    team_set_cores(CORES);
    memory_set_limit((size_t)1 << 30);
    memory_switch(MEMORY_FOR_WORK);
    is_worker = true;
    ck_assert_int_eq(setpriority(PRIO_PROCESS, (id_t)gettid(), NICE), 0);
    pthread_barrier_init(&meeting, NULL, CORES);
    team_lend();
    REQUIRE_OK(eb_run_tasks(CORES, meet, NULL));
    REQUIRE_OK(eb_run_tasks(CORES, meet, NULL));
    team_withdraw();
    pthread_barrier_destroy(&meeting);
    ck_assert_uint_eq(memory_used(), 2UL * (CORES - 1) * TASK_BYTES);
    ck_assert(memory_has_refused());
}
END_TEST

static atomic_int helping;
static atomic_int tasks_done;

static bool count_helpers(void *context, size_t index) {
    (void)context;
    (void)index;
    int helpers = is_worker ? 0 : ++helping;
    sched_yield();
    helping -= !is_worker;
    tasks_done++;
    return helpers <= CORES - REQUESTS;
}

static void *run_request(void *status) {
    is_worker = true;
    team_lend();
    pthread_barrier_wait(&meeting);
    for (int step = 0; step < 20 && *(eb_status *)status == EB_OK; step++) {
        *(eb_status *)status = eb_run_tasks(10, count_helpers, NULL);
    }
    pthread_barrier_wait(&meeting);
    team_withdraw();
    return NULL;
}

START_TEST(requests_share_the_spare_cores) {
    pthread_t workers[REQUESTS];
    eb_status statuses[REQUESTS] = {EB_OK};
    team_set_cores(CORES);
    pthread_barrier_init(&meeting, NULL, REQUESTS);
    for (size_t i = 0; i < REQUESTS; i++) {
        ck_assert_int_eq(pthread_create(&workers[i], NULL, run_request, &statuses[i]), 0);
    }
    for (size_t i = 0; i < REQUESTS; i++) {
        pthread_join(workers[i], NULL);
        REQUIRE_OK(statuses[i]);
    }
    pthread_barrier_destroy(&meeting);
    ck_assert_int_eq(tasks_done, REQUESTS * 200L);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, helpers_have_the_priority_and_the_memory_of_their_worker);
    tcase_add_test(tests, requests_share_the_spare_cores);
}
