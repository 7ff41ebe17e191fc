/* Tells the log how a long start-up is going. A thread of its own does the writing, so the lines
 * keep coming even while one step takes long. A quick start-up writes none. */
#ifndef SERVER_PROGRESS_H
#define SERVER_PROGRESS_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "mutex.h"

/* All fields are private. */
typedef struct progress {
    pthread_t thread;
    bool has_thread;
    int64_t start; /* in monotonic milliseconds */
    _Atomic int64_t sets;
    _Atomic int64_t bytes; /* read in the present step */
    _Atomic int64_t file_size;

    mutex lock;
    pthread_cond_t wake;
    const char *step; /* NULL before the first step */
    bool is_over;
    bool has_reported;
} progress;

/* Sets the time between two lines. Call this before any thread is started. */
void progress_set_period(long microseconds);

/* The thread that starts the server calls both. If the reporting thread cannot be made, the
 * start-up is merely silent. */
void progress_begin(progress *report);
void progress_end(progress *report, bool succeeded);

/* These do nothing except on that thread and between those two calls. step is a string literal,
 * such as "loading the sets". */
void progress_enter_step(const char *step);
void progress_set_file_size(int64_t bytes);
void progress_count_bytes(int64_t bytes);
void progress_count_set(void);

#endif
