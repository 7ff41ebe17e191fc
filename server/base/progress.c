#include "progress.h"

#include <errno.h>

#include "deadline.h"
#include "log.h"

static long period_microseconds = 3000000;
static _Thread_local progress *current;

void progress_set_period(long microseconds) {
    period_microseconds = microseconds;
}

static long long seconds_since_start(const progress *report) {
    return (monotonic_milliseconds() - report->start + 500) / 1000;
}

static void *keep_reporting(void *context) {
    progress *report = context;
    mutex_lock(&report->lock);
    struct timespec deadline = deadline_after(period_microseconds);
    while (!report->is_over) {
        if (pthread_cond_timedwait(&report->wake, &report->lock.native, &deadline) != ETIMEDOUT) {
            continue;
        }
        deadline = deadline_after(period_microseconds);
        if (report->step != NULL) {
            log_line(
                LOG_INFO,
                "starting for %lld s: %s; this step has read %lld MiB from a file of %lld MiB, "
                "and %lld sets are loaded",
                seconds_since_start(report), report->step, (long long)(report->bytes >> 20),
                (long long)(report->file_size >> 20), (long long)report->sets);
            report->has_reported = true;
        }
    }
    mutex_unlock(&report->lock);
    return NULL;
}

void progress_begin(progress *report) {
    *report = (progress){.start = monotonic_milliseconds()};
    mutex_init(&report->lock, RANK_PROGRESS);
    pthread_cond_init(&report->wake, NULL);
    report->has_thread = pthread_create(&report->thread, NULL, keep_reporting, report) == 0;
    current = report;
}

void progress_end(progress *report, bool succeeded) {
    current = NULL;
    mutex_lock(&report->lock);
    report->is_over = true;
    pthread_cond_signal(&report->wake);
    mutex_unlock(&report->lock);
    if (report->has_thread) {
        pthread_join(report->thread, NULL);
    }
    if (report->has_reported && succeeded) {
        log_line(LOG_INFO, "loaded %lld sets in %lld s", (long long)report->sets,
                 seconds_since_start(report));
    }
    pthread_cond_destroy(&report->wake);
    mutex_destroy(&report->lock);
}

void progress_enter_step(const char *step) {
    if (current != NULL) {
        mutex_lock(&current->lock);
        current->step = step;
        current->bytes = 0;
        mutex_unlock(&current->lock);
    }
}

void progress_set_file_size(int64_t bytes) {
    if (current != NULL) {
        current->file_size = bytes;
    }
}

void progress_count_bytes(int64_t bytes) {
    if (current != NULL) {
        current->bytes += bytes;
    }
}

void progress_count_set(void) {
    if (current != NULL) {
        current->sets++;
    }
}
