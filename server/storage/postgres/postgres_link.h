/* One connection to PostgreSQL, which is made again whenever it has been lost.
 *
 * It uses libpq's pipeline mode: statements are sent without waiting and their results are
 * collected together, so that a whole transaction takes one round trip. No call waits for ever on a
 * PostgreSQL that has gone silent. */
#ifndef SERVER_POSTGRES_POSTGRES_LINK_H
#define SERVER_POSTGRES_POSTGRES_LINK_H

#include <libpq-fe.h>
#include <stdatomic.h>

#include "storage.h"

/* More than the number of distinct statements that the server sends. */
enum { MAX_STATEMENTS = 48 };

typedef struct pg_link {
    storage base;
    const char *url;
    int64_t node;                   /* this node's random id */
    struct pg_link *first;          /* the node's first link, from which the others were opened */
    atomic_bool has_renewal_failed; /* the latest heartbeat failed; only set in the first link */
    int timeout;        /* milliseconds of silence, after which the connection counts as lost */
    PGconn *connection; /* NULL until it is needed */
    int last_backend;   /* the last session's process, which may outlive its connection */
    bool in_transaction;
    bool is_listening;   /* for release requests */
    bool was_refused;    /* a statement has failed, on a connection that was sound */
    bool was_locked_out; /* a statement has failed because it waited too long for a lock */
    int64_t answered_at; /* in monotonic milliseconds */
    size_t unanswered;   /* uncollected statements, plus the KiB of their parameters */
    const char *prepared[MAX_STATEMENTS]; /* the statements prepared on this connection */
} pg_link;

static inline pg_link *link_of(storage *db) {
    return (pg_link *)db;
}

/* Connects if need be. */
bool pg_ready(pg_link *link, fault *error);
void pg_disconnect(pg_link *link);

/* Queues a statement. sql must be static, since it is prepared at its first use and then found by
 * its address. types has a letter for each parameter: i for int64_t, b for bool, d for double, t
 * for text or NULL, and y for bytes followed by their size_t. */
bool pg_send(pg_link *link, fault *error, const char *sql, const char *types, ...);

/* Waits for the results of all statements that were sent. Unless last is NULL, *last gets the rows
 * of the last statement, which the caller clears. */
bool pg_collect(pg_link *link, PGresult **last, fault *error);

/* As pg_collect, where the last statement gives one integer. No row counts as 0. */
bool pg_collect_integer(pg_link *link, int64_t *value, fault *error);

/* These read an int8 and a float8 column. SQL's NULL reads as 0. */
int64_t pg_integer(const PGresult *rows, int row, int column);
double pg_double(const PGresult *rows, int row, int column);

#endif
