/* Who goes first: at a gate, and in a pool of workers. */
#include <sched.h>
#include <semaphore.h>
#include <sys/resource.h>

#include "blocking.h"
#include "gate.h"
#include "mutex.h"
#include "support/runner.h"
#include "workers.h"

static pthread_cond_t unheard = PTHREAD_COND_INITIALIZER;

/* A gate needs the store's mutex, so each test of a gate holds one of that rank. */
static mutex store_lock = {PTHREAD_MUTEX_INITIALIZER, RANK_STORE};

static gate_waiter with_priority(gate_priority priority) {
    return (gate_waiter){.priority = priority, .wake = &unheard};
}

/* Frees the gate and lets all who are still in line try. Returns the index of the only one who gets
 * in. */
static size_t admit_one(gate *the_gate, gate_waiter *waiters, size_t count, bool *has_entered) {
    size_t winner = count;
    gate_leave(the_gate);
    for (size_t i = 0; i < count; i++) {
        if (!has_entered[i] && gate_try(the_gate, &waiters[i])) {
            ck_assert_uint_eq(winner, count);
            has_entered[i] = true;
            winner = i;
        }
    }
    return winner;
}

START_TEST(a_save_goes_first_then_ticks_then_the_rest) {
    gate_waiter waiters[] = {with_priority(GATE_PLAIN), with_priority(GATE_TICK),
                             with_priority(GATE_PLAIN), with_priority(GATE_SAVE),
                             with_priority(GATE_TICK)};
    static const size_t order[] = {3, 1, 4, 0, 2};
    bool has_entered[LENGTH(waiters)] = {0};
    gate the_gate = {.is_held = true};
    mutex_lock(&store_lock);
    for (size_t i = 0; i < LENGTH(waiters); i++) {
        gate_line_up(&the_gate, &waiters[i]);
    }
    for (size_t i = 0; i < LENGTH(order); i++) {
        ck_assert_uint_eq(admit_one(&the_gate, waiters, LENGTH(waiters), has_entered), order[i]);
    }
    ck_assert_ptr_null(the_gate.line);
    mutex_unlock(&store_lock);
}
END_TEST

START_TEST(newcomers_pass_no_better_and_starve_nobody) {
    gate the_gate = {0};
    gate_waiter query = with_priority(GATE_PLAIN);
    gate_waiter save = with_priority(GATE_SAVE);
    gate_waiter newcomer = with_priority(GATE_TICK);
    mutex_lock(&store_lock);
    gate_line_up(&the_gate, &query);
    size_t passes = 0;
    for (; passes < 100 && gate_try(&the_gate, &newcomer); passes++) {
        gate_leave(&the_gate);
    }
    ck_assert(passes > 0 && passes < 100);
    gate_line_up(&the_gate, &save);
    ck_assert(!gate_try(&the_gate, &newcomer) && !gate_try(&the_gate, &query) &&
              gate_try(&the_gate, &save));
    gate_leave(&the_gate);
    ck_assert(!gate_try(&the_gate, &newcomer) && gate_try(&the_gate, &query));
    mutex_unlock(&store_lock);
}
END_TEST

enum { JOBS = 6 };

typedef struct job {
    task task;
    bool blocks;
    int nice_value;
} job;

static atomic_int started;
static sem_t may_end;

static void run_job(task *work) {
    job *self = OWNER_OF(work, job, task);
    self->nice_value = getpriority(PRIO_PROCESS, 0);
    started++;
    if (self->blocks) {
        blocking_begin();
    }
    sem_wait(&may_end);
    if (self->blocks) {
        blocking_end();
    }
}

/* No task ends until the test lets it. The cases are tasks within their quantum, past it, and
 * blocked. */
START_TEST(a_pool_starts_only_so_many) {
    static const struct {
        int64_t quantum;
        bool blocks;
        int expected;
    } cases[] = {{3600000, false, 2}, {1, false, 4}, {3600000, true, JOBS}};
    workers *pool = workers_create((workers_options){2, 4, cases[_i].quantum, .niceness = 1});
    job jobs[JOBS];
    started = 0;
    sem_init(&may_end, 0, 0);
    for (size_t i = 0; i < JOBS; i++) {
        jobs[i] = (job){{.run = run_job}, .blocks = cases[_i].blocks};
        ck_assert(workers_submit(pool, &jobs[i].task));
    }
    while (started < cases[_i].expected) {
        sched_yield();
    }
    nanosleep(&(struct timespec){.tv_nsec = 50000000}, NULL); /* for one too many to show */
    ck_assert_int_eq(started, cases[_i].expected);
    for (size_t i = 0; i < JOBS; i++) {
        sem_post(&may_end);
    }
    workers_destroy(pool);
    int own = getpriority(PRIO_PROCESS, 0);
    for (size_t i = 0; i < JOBS; i++) {
        ck_assert_int_eq(jobs[i].nice_value, own < 19 ? own + 1 : own);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_save_goes_first_then_ticks_then_the_rest);
    tcase_add_test(tests, newcomers_pass_no_better_and_starve_nobody);
    tcase_add_loop_test(tests, a_pool_starts_only_so_many, 0, 3);
}
