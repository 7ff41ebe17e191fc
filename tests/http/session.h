/* A fresh server and a connection to it for each test, and assertions on its replies. */
#ifndef TESTS_SESSION_H
#define TESTS_SESSION_H

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/child.h"
#include "support/client.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

/* The corners of a box with half extents 2, 1 and 0.5. */
#define BRICK                                                                                      \
    "[[-2,-1,-0.5],[2,-1,-0.5],[-2,1,-0.5],[2,1,-0.5],[-2,-1,0.5],[2,-1,0.5],[-2,1,0.5],[2,1,0.5]" \
    "]"

extern child server;
extern client http;

/* Starts a server before each test, and afterwards requires it to stop cleanly. */
void use_server(TCase *tests);

/* For a test of the file itself, which a run on PostgreSQL leaves out. */
#define add_file_loop_test(tests, name, count)                                                     \
    tcase_add_loop_test(tests, name, 0, child_postgres() == NULL ? (count) : 0)
#define add_file_test(tests, name) add_file_loop_test(tests, name, 1)

/* Stops the server with this signal if it is running, and starts it with its present flags. */
void restart(int signal_number);

/* A copy with " in place of each ', which the caller frees. */
char *with_double_quotes(const char *text);

/* Bodies are text in which ' stands for ". The reply is borrowed until the next request. */
json_t *call(long status, const char *method, const char *path, const char *body);

/* Requires a problem with this code, whose detail holds those words. */
void refused(long status, const char *code, const char *words, const char *method, const char *path,
             const char *body);

/* Requires that the last reply has every member of this object, with an equal value. */
void require_members(const char *expected);

/* Adds raw doubles to a set, and returns the reply. */
json_t *upload(const char *set, const double *points, size_t count, size_t dim);

/* A copy of the reply to a GET, which the caller frees. */
char *fetch(const char *path);

double number_in(const json_t *object, const char *name);

/* The numbers of an array, or of an array of arrays, which the caller frees. */
double *numbers_in(const json_t *object, const char *name, size_t count);

/* These compare a reply with brute force. */
void require_components_reply(const json_t *reply, const double *points, size_t count, size_t dim);
void require_box_reply(const json_t *reply, const double *points, size_t count, size_t dim);
void require_set_holds(const char *set, const double *points, size_t count, size_t dim);

#endif
