/* Tells the log how a long start is going. A thread of its own does the writing, so the lines keep
 * coming even while one step takes long. A start that is quick writes none. */
#ifndef SERVER_PROGRESS_H
#define SERVER_PROGRESS_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "mutex.h"

/* All of it is private. */
typedef struct progress {
    pthread_t thread;
    bool has_thread;
    int64_t start; /* in monotonic milliseconds */
    _Atomic int64_t sets;
    _Atomic int64_t bytes; /* in the present stage */
    _Atomic int64_t file_size;

    mutex lock;
    pthread_cond_t wake;
    const char *stage; /* NULL before the first */
    bool is_over;
    bool has_reported;
} progress;

/* The time between two lines. Before there are threads. */
void progress_set_period(long microseconds);

/* One thread calls both. If the reporting thread cannot be made, the start is merely silent. */
void progress_begin(progress *report);
void progress_end(progress *report, bool succeeded);

/* These do nothing on any other thread, or at any other time. The stage is a literal, such as
 * "loading the sets". */
void progress_enter_stage(const char *stage);
void progress_set_file_size(int64_t bytes);
void progress_count_bytes(int64_t bytes);
void progress_count_set(void);

#endif
