/* A queue by which any thread can have a task run on an event loop. */
#ifndef SERVER_MAILBOX_H
#define SERVER_MAILBOX_H

#include <pthread.h>
#include <stdbool.h>

#include "mutex.h"
#include "task.h"

typedef struct mailbox {
    mutex lock;
    task_queue queue;
    int wake_fd; /* an eventfd that is readable while tasks are queued */
} mailbox;

bool mailbox_open(mailbox *box);
void mailbox_close(mailbox *box);

void mailbox_post(mailbox *box, task *work);

/* Runs the tasks that have been posted. Only the loop's own thread calls this. */
void mailbox_deliver(mailbox *box);

#endif
