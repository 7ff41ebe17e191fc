/* The log, which is lines on standard error. */
#ifndef SERVER_LOG_H
#define SERVER_LOG_H

#include <stdatomic.h>
#include <stdbool.h>

typedef enum log_level { LOG_DEBUG, LOG_INFO, LOG_WARNING, LOG_ERROR } log_level;

/* Indexed by log_level, and ends with NULL. */
extern const char *const LOG_LEVEL_NAMES[];

/* Call this before any thread is started. */
void log_set_level(log_level least);
bool log_shows(log_level level);

/* Always writes one line: control characters, and bytes that are not UTF-8, become '?'. */
void log_line(log_level level, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A zeroed throttle lets the next line pass. */
typedef struct log_throttle {
    atomic_llong quiet_until;
} log_throttle;

/* For a warning that many requests may cause. Each throttle lets one pass in ten seconds. */
void log_seldom(log_throttle *throttle, const char *text);

#endif
