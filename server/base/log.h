/* Lines on standard error. */
#ifndef SERVER_LOG_H
#define SERVER_LOG_H

typedef enum log_level { LOG_INFO, LOG_WARNING, LOG_ERROR } log_level;

/* Always one line: control characters in the message become '?'. */
void log_line(log_level level, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
