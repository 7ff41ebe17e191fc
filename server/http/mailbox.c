#include "mailbox.h"

#include <sys/eventfd.h>
#include <unistd.h>

bool mailbox_open(mailbox *box) {
    *box = (mailbox){.bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)};
    mutex_init(&box->lock, RANK_MAILBOX);
    return box->bell >= 0;
}

void mailbox_close(mailbox *box) {
    mutex_destroy(&box->lock);
    close(box->bell);
}

void mailbox_post(mailbox *box, task *work) {
    mutex_lock(&box->lock);
    /* Rung under the lock: once the task has run, the loop may end and close the bell. */
    if (box->queue.first == NULL) {
        eventfd_write(box->bell, 1);
    }
    task_push(&box->queue, work);
    mutex_unlock(&box->lock);
}

void mailbox_deliver(mailbox *box) {
    eventfd_t rings = 0;
    eventfd_read(box->bell, &rings);
    mutex_lock(&box->lock);
    task_queue mail = box->queue;
    box->queue = (task_queue){0};
    mutex_unlock(&box->lock);
    for (task *work = task_pop(&mail); work != NULL; work = task_pop(&mail)) {
        work->run(work);
    }
}
