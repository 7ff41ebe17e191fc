/* One connection to PostgreSQL, which is made again whenever it has been lost.
 *
 * Statements are sent without waiting, and their results collected together, so that a whole
 * transaction takes one round trip. Nothing waits for ever on a server that has gone silent. */
#ifndef SERVER_POSTGRES_POSTGRES_LINK_H
#define SERVER_POSTGRES_POSTGRES_LINK_H

#include <libpq-fe.h>
#include <stdatomic.h>

#include "storage.h"

typedef struct pg_link {
    storage base;
    const char *url;
    int64_t node;
    struct pg_link *first;  /* of this node */
    atomic_bool is_doubted; /* in that one: the last renewal has failed */
    int patience;           /* milliseconds of silence, after which the connection counts as lost */
    PGconn *connection;     /* NULL until it is needed */
    int last_backend;       /* of a lost one, which may still be holding locks */
    bool in_transaction;
    bool is_listening;
    bool was_refused;         /* a statement has failed, on a connection that was sound */
    bool was_locked_out;      /* a statement has failed because it waited too long for a lock */
    int64_t answered_at;      /* in monotonic milliseconds */
    size_t unanswered;        /* statements, or their weight in kibibytes */
    const char *prepared[48]; /* more than there are statements */
} pg_link;

static inline pg_link *link_of(storage *db) {
    return (pg_link *)db;
}

/* Connects if need be. */
bool pg_ready(pg_link *link, fault *error);
void pg_disconnect(pg_link *link);

/* sql is static, and is prepared at its first use. There is a letter in types for each parameter:
 * i int64_t, b bool, d double, t text or NULL, and y bytes followed by their size_t. */
bool pg_send(pg_link *link, fault *error, const char *sql, const char *types, ...);

/* Waits for all that has been sent. Unless last is NULL, it gets the last statement's rows, which
 * the caller clears. */
bool pg_collect(pg_link *link, PGresult **last, fault *error);

/* The same for a statement that gives one integer, or no row for 0. */
bool pg_collect_integer(pg_link *link, int64_t *value, fault *error);

/* NULL is 0. */
int64_t pg_integer(const PGresult *rows, int row, int column);
double pg_double(const PGresult *rows, int row, int column);

#endif
