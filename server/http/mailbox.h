/* Tasks for an event loop, from any thread. */
#ifndef SERVER_MAILBOX_H
#define SERVER_MAILBOX_H

#include <pthread.h>
#include <stdbool.h>

#include "mutex.h"
#include "task.h"

typedef struct mailbox {
    mutex lock;
    task_queue queue;
    int bell; /* a descriptor that can be read while there is mail */
} mailbox;

bool mailbox_open(mailbox *box);
void mailbox_close(mailbox *box);

void mailbox_post(mailbox *box, task *work);

/* Runs what has been posted, on the loop's own thread. */
void mailbox_deliver(mailbox *box);

#endif
