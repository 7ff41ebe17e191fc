/* Work that one thread hands to another, and an intrusive queue of it. A task is a member of the
 * struct that it works on, so handing it over allocates nothing. */
#ifndef SERVER_TASK_H
#define SERVER_TASK_H

#include <stddef.h>

typedef struct task {
    void (*run)(struct task *self);
    struct task *next;
} task;

/* Returns the struct of this type that has *pointer as that member (Linux's container_of). */
#define OWNER_OF(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

/* First in, first out. A zeroed queue is empty. */
typedef struct task_queue {
    task *first;
    task *last;
} task_queue;

static inline void task_push(task_queue *queue, task *work) {
    work->next = NULL;
    if (queue->first == NULL) {
        queue->first = work;
    } else {
        queue->last->next = work;
    }
    queue->last = work;
}

static inline task *task_pop(task_queue *queue) {
    task *work = queue->first;
    if (work != NULL) {
        queue->first = work->next;
    }
    return work;
}

#endif
