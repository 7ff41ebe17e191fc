/* What an operator does with the session's server: flags, logs, health checks and metrics. */
#ifndef TESTS_OPERATOR_H
#define TESTS_OPERATOR_H

#include "http/session.h"

/* Requires that with this as its first flag, the server exits with that code and logs those
 * words. */
void require_no_start(const char *flag, int code, const char *words);

/* Writes FLAG=PATH for a file in the server's folder, which gets the text unless that is NULL. */
const char *file_flag(const char *flag, const char *name, const char *text,
                      char written[CHILD_PATH_SIZE]);

bool log_holds(const char *words);
void await_log(const char *words);

/* The exit code of --health-check, given the server's flags and port. */
int check_health(void);

/* The present value of a sample, named as on its line but without "eigenbox_". */
double metric(const char *name);

/* Waits until that value is within those bounds, and fails if a minute passes first. */
void await_metric(const char *name, double least, double most);

#endif
