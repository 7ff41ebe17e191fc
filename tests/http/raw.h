/* Plain sockets to the session's server, for what a well-behaved client would not do. */
#ifndef TESTS_RAW_H
#define TESTS_RAW_H

#include <stddef.h>

/* -1 if the server does not accept. */
int connect_raw(void);

void send_raw(int raw, const char *text);

/* Reads until the words have come. */
void expect_raw(int raw, const char *words);

/* Requires that the reply starts so, and leaves it unread. */
void peek_raw(int raw, const char *start);

/* Reads until the server closes, and then closes too. The caller frees the text. Unless cause is
 * NULL, it gets the errno that ended the reading, or 0. */
char *read_to_end(int raw, int *cause);

/* What follows the headers of a reply. */
const char *body_of(const char *reply);

/* Sends a whole request, such as "GET /healthz", on a new connection that the reply will close. */
int begin_request(const char *method_and_path, const char *body);

/* Sends only the head of an upload to set a, on a new connection. */
int begin_upload(size_t announced);

#endif
