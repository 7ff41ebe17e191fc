#include "mailbox.h"

#include "assertion.h"
#include <sys/eventfd.h>
#include <unistd.h>

bool mailbox_open(mailbox *box) {
    *box = (mailbox){.wake_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)};
    mutex_init(&box->lock, RANK_MAILBOX);
    return box->wake_fd >= 0;
}

void mailbox_close(mailbox *box) {
    mutex_destroy(&box->lock);
    close(box->wake_fd);
}

void mailbox_post(mailbox *box, task *work) {
    EB_ASSERT(work->run != NULL);
    mutex_lock(&box->lock);
    /* Write the eventfd under the lock: once the task has run, the loop may end and close it. */
    if (box->queue.first == NULL) {
        eventfd_write(box->wake_fd, 1);
    }
    task_push(&box->queue, work);
    mutex_unlock(&box->lock);
}

void mailbox_deliver(mailbox *box) {
    eventfd_t ignored = 0;
    eventfd_read(box->wake_fd, &ignored);
    mutex_lock(&box->lock);
    task_queue mail = box->queue;
    box->queue = (task_queue){0};
    mutex_unlock(&box->lock);
    for (task *work = task_pop(&mail); work != NULL; work = task_pop(&mail)) {
        work->run(work);
    }
}
