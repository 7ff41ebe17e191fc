/* Plain sockets to the session's server, for what a well-behaved client would not do. */
#ifndef TESTS_RAW_H
#define TESTS_RAW_H

/* -1 if the server does not accept. */
int connect_raw(void);

void send_raw(int raw, const char *text);

/* Reads until the words have come. */
void expect_raw(int raw, const char *words);

#endif
