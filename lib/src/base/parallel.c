#include "base/parallel.h"

#include <stdatomic.h>

#include "base/checkpoint.h"

static _Thread_local struct {
    eb_team *team;
    void *context;
} lent;

typedef struct task_list {
    eb_task *task;
    void *context;
    size_t count;
    atomic_size_t next;
    atomic_bool has_failed;
} task_list;

void eb_parallel_with(eb_team *team, void *context) {
    lent.team = team;
    lent.context = context;
}

/* Only the calling thread has the caller's check for cancellation. It asks between its tasks, and
 * the others stop when they see its failure. */
static void take_tasks(void *argument) {
    task_list *list = argument;
    while (!atomic_load(&list->has_failed)) {
        size_t index = atomic_fetch_add(&list->next, 1);
        if (index >= list->count) {
            return;
        }
        if (eb_is_cancelled() || !list->task(list->context, index)) {
            atomic_store(&list->has_failed, true);
        }
    }
}

eb_status eb_run_tasks(size_t count, eb_task *task, void *context) {
    task_list list = {.task = task, .context = context, .count = count};
    eb_team *team = lent.team;
    if (team == NULL || count < 2) {
        take_tasks(&list);
    } else {
        lent.team = NULL; /* a task's own tasks stay on its thread */
        team(lent.context, count, take_tasks, &list);
        lent.team = team;
    }
    return atomic_load(&list.has_failed) ? eb_why_abandoned() : EB_OK;
}
