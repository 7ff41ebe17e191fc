/* Work that one thread hands to another. It is embedded in whatever it is about. */
#ifndef SERVER_TASK_H
#define SERVER_TASK_H

#include <stddef.h>

typedef struct task {
    void (*run)(struct task *self);
    struct task *next;
} task;

/* The struct of this type whose member pointer points to. */
#define OWNER_OF(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

/* First in, first out. Zeroed, it is empty. */
typedef struct task_queue {
    task *first;
    task *last;
} task_queue;

static inline void task_push(task_queue *queue, task *work) {
    work->next = NULL;
    *(queue->first != NULL ? &queue->last->next : &queue->first) = work;
    queue->last = work;
}

static inline task *task_pop(task_queue *queue) {
    task *work = queue->first;
    queue->first = work != NULL ? work->next : NULL;
    return work;
}

#endif
