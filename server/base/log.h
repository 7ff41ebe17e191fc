/* Lines on standard error. */
#ifndef SERVER_LOG_H
#define SERVER_LOG_H

#include <stdatomic.h>
#include <stdbool.h>

typedef enum log_level { LOG_DEBUG, LOG_INFO, LOG_WARNING, LOG_ERROR } log_level;

/* Ends with NULL. */
extern const char *const LOG_LEVEL_NAMES[];

/* Before there are threads. */
void log_set_level(log_level least);
bool log_shows(log_level level);

/* Always one line: control characters, and bytes that are not UTF-8, become '?'. */
void log_line(log_level level, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Zeroed, it lets the next line pass. */
typedef struct log_throttle {
    atomic_llong quiet_until;
} log_throttle;

/* A warning that many requests may cause: at most one in ten seconds. */
void log_seldom(log_throttle *throttle, const char *text);

#endif
