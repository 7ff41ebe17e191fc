#include "postgres/postgres_link.h"

#include <endian.h>
#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "assertion.h"
#include "deadline.h"
#include "log.h"

enum {
    MAX_PARAMETERS = 16,
    /* After each so much silence, a link checks whether the node's heartbeat is failing too. */
    POLL_MILLISECONDS = 2000,
    /* Bounds pg_link.unanswered, since libpq keeps all results in memory until collected. */
    MAX_UNANSWERED = 4096,
    /* Type numbers, which are the same in every PostgreSQL. */
    TYPE_BOOL = 16,
    TYPE_BYTEA = 17,
    TYPE_INT8 = 20,
    TYPE_TEXT = 25,
    TYPE_FLOAT8 = 701
};

static const char SQLSTATE_DISK_FULL[] = "53100";
static const char SQLSTATE_LOCK_NOT_AVAILABLE[] = "55P03";
static const char SQLSTATE_LEASE_LOST[] = "EB001"; /* our own, which fence() raises */

/* The settings of each session. A commit must reach the disk, whatever PostgreSQL's default is.
 * Sequential scans are off because plans are cached, and a plan made for an empty table would go on
 * scanning that table as it grows. */
static const char SETTINGS[] =
    "SELECT set_config(name, value, false) FROM (VALUES ('search_path', 'eigenbox'),"
    " ('enable_seqscan', 'off'), ('jit', 'off'), ('default_transaction_isolation', 'read "
    "committed'),"
    " ('tcp_keepalives_idle', '5'), ('tcp_keepalives_interval', '2'), ('tcp_keepalives_count', "
    "'3'),"
    " ('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on')))"
    " AS settings (name, value)";

static const char END_BACKEND[] = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
                                  " WHERE pid = $1 AND pid <> pg_backend_pid() AND "
                                  "application_name = current_setting('application_name')";

void pg_disconnect(pg_link *link) {
    PQfinish(link->connection);
    link->connection = NULL;
    link->is_listening = false;
    link->unanswered = 0;
    memset((void *)link->prepared, 0, sizeof link->prepared);
}

/* Reports the connection as lost, and closes it. A NULL cause stands for libpq's last message. */
static bool fail_link(pg_link *link, const char *cause, fault *error) {
    if (cause == NULL) {
        cause = PQerrorMessage(link->connection);
    }
    fault_set(error, FAULT_UNAVAILABLE, "PostgreSQL is out of reach: %.*s",
              (int)strcspn(cause, "\n"), cause);
    pg_disconnect(link);
    return false;
}

static bool has_sqlstate(const PGresult *result, const char *wanted) {
    const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    return state != NULL && strcmp(state, wanted) == 0;
}

static bool fail_statement(pg_link *link, const PGresult *result, fault *error) {
    const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    bool is_full = has_sqlstate(result, SQLSTATE_DISK_FULL);
    if (has_sqlstate(result, SQLSTATE_LEASE_LOST)) {
        link->base.needs_reload = true;
    }
    link->was_locked_out = has_sqlstate(result, SQLSTATE_LOCK_NOT_AVAILABLE);
    return FAIL(error, is_full ? FAULT_NO_SPACE : FAULT_UNAVAILABLE, "%s",
                message != NULL ? message : "the connection to PostgreSQL was lost");
}

/* Sends what libpq has buffered, and reads until the next result has arrived whole. */
static bool await_result(pg_link *link, fault *error) {
    for (int silence = 0;;) {
        int unsent = PQflush(link->connection);
        if (unsent < 0) {
            return fail_link(link, NULL, error);
        }
        if (!PQisBusy(link->connection)) {
            return true;
        }
        struct pollfd watched = {PQsocket(link->connection),
                                 (short)(POLLIN | (unsent ? POLLOUT : 0)), 0};
        int ready = poll(&watched, 1, POLL_MILLISECONDS);
        if (ready == 0) {
            silence += POLL_MILLISECONDS;
        } else {
            silence = 0;
        }
        if (silence >= link->timeout || (ready == 0 && link->first->has_renewal_failed) ||
            (ready < 0 && errno != EINTR)) {
            return fail_link(link, "it does not answer", error);
        }
        if (!PQconsumeInput(link->connection)) {
            return fail_link(link, NULL, error);
        }
    }
}

/* Reads results up to the pipeline's sync point, which pg_collect has sent. Only the first error is
 * reported. */
static bool read_results(pg_link *link, PGresult **last, fault *error) {
    bool has_failed = false;
    fault later;
    while (await_result(link, has_failed ? &later : error)) {
        PGresult *result = PQgetResult(link->connection);
        ExecStatusType status = PQresultStatus(result);
        if (result != NULL && (status == PGRES_TUPLES_OK || status == PGRES_COMMAND_OK)) {
            PQclear(*last);
            *last = result;
            continue;
        }
        if (result != NULL && status != PGRES_PIPELINE_SYNC && !has_failed) {
            fail_statement(link, result, error);
            has_failed = true;
        }
        PQclear(result);
        if (status == PGRES_PIPELINE_SYNC) {
            link->answered_at = monotonic_milliseconds();
            return !has_failed;
        }
        if (PQstatus(link->connection) != CONNECTION_OK) {
            return fail_link(link, NULL, has_failed ? &later : error);
        }
    }
    return false;
}

bool pg_collect(pg_link *link, PGresult **last, fault *error) {
    PGresult *rows = NULL;
    link->unanswered = 0;
    bool done = PQpipelineSync(link->connection) ? read_results(link, &rows, error)
                                                 : fail_link(link, NULL, error);
    if (done && last != NULL) {
        *last = rows;
        return true;
    }
    PQclear(rows);
    if (!done && link->connection != NULL) {
        /* Statements after the failed one were skipped, so some that link->prepared lists may not
         * be prepared. Disconnecting clears that list, and rolls the transaction back. */
        link->was_refused = true;
        pg_disconnect(link);
    }
    return done;
}

bool pg_collect_integer(pg_link *link, int64_t *value, fault *error) {
    PGresult *rows = NULL;
    bool done = pg_collect(link, &rows, error);
    *value = done && PQntuples(rows) > 0 ? pg_integer(rows, 0, 0) : 0;
    PQclear(rows);
    return done;
}

/* A statement's parameters, in the binary form that libpq takes. */
typedef struct parameters {
    int count;
    Oid types[MAX_PARAMETERS];
    const char *values[MAX_PARAMETERS];
    int sizes[MAX_PARAMETERS];
    int formats[MAX_PARAMETERS];
    uint64_t words[MAX_PARAMETERS];
    size_t kibibytes;
} parameters;

static void add_bytes(parameters *list, Oid type, const void *bytes, size_t size) {
    EB_ASSERT(list->count < MAX_PARAMETERS);
    list->types[list->count] = type;
    list->values[list->count] = bytes;
    list->sizes[list->count] = (int)size;
    list->formats[list->count] = 1; /* binary */
    list->count++;
    list->kibibytes += size >> 10;
}

static void add_word(parameters *list, Oid type, const void *value) {
    uint64_t *word = &list->words[list->count];
    memcpy(word, value, sizeof *word);
    *word = htobe64(*word);
    add_bytes(list, type, word, sizeof *word);
}

static bool send_prepared(pg_link *link, const char *sql, const parameters *list, fault *error) {
    size_t place = 0;
    while (link->prepared[place] != NULL && link->prepared[place] != sql) {
        place++;
        EB_ASSERT(place < MAX_STATEMENTS);
    }
    const char name[] = {(char)('A' + place), '\0'};
    bool sent = (link->prepared[place] != NULL ||
                 PQsendPrepare(link->connection, name, sql, list->count, list->types)) &&
                PQsendQueryPrepared(link->connection, name, list->count, list->values, list->sizes,
                                    list->formats, 1);
    link->prepared[place] = sql;
    link->unanswered += 1 + list->kibibytes;
    return sent || fail_link(link, NULL, error);
}

bool pg_send(pg_link *link, fault *error, const char *sql, const char *types, ...) {
    parameters list = {0};
    va_list arguments;
    va_start(arguments, types);
    for (; *types != '\0'; types++) {
        if (*types == 'i') {
            add_word(&list, TYPE_INT8, &(int64_t){va_arg(arguments, int64_t)});
        } else if (*types == 'd') {
            add_word(&list, TYPE_FLOAT8, &(double){va_arg(arguments, double)});
        } else if (*types == 'b') {
            add_bytes(&list, TYPE_BOOL, va_arg(arguments, int) ? "\1" : "", 1);
        } else if (*types == 't') {
            const char *text = va_arg(arguments, const char *);
            add_bytes(&list, TYPE_TEXT, text, text != NULL ? strlen(text) : 0);
        } else {
            EB_ASSERT(*types == 'y');
            const void *bytes = va_arg(arguments, const void *);
            add_bytes(&list, TYPE_BYTEA, bytes, va_arg(arguments, size_t));
        }
    }
    va_end(arguments);
    return pg_ready(link, error) &&
           (link->unanswered < MAX_UNANSWERED || pg_collect(link, NULL, error)) &&
           send_prepared(link, sql, &list, error);
}

static void log_notice(void *context, const char *message) {
    (void)context;
    log_line(LOG_DEBUG, "PostgreSQL: %.*s", (int)strcspn(message, "\n"), message);
}

static bool make_connection(pg_link *link, fault *error) {
    char name[64];
    (void)snprintf(name, sizeof name, "eigenbox %" PRId64, link->node);
    /* The URL, given as dbname, overrides the keys before it. Without target_session_attrs, libpq
     * would accept a standby among several hosts. */
    const char *const keys[] = {"target_session_attrs",
                                "connect_timeout",
                                "keepalives_idle",
                                "tcp_user_timeout",
                                "dbname",
                                "application_name",
                                "client_encoding",
                                NULL};
    const char *const values[] = {"read-write", "3", "5", "10000", link->url, name, "UTF8", NULL};
    link->connection = PQconnectdbParams(keys, values, 1);
    if (PQstatus(link->connection) != CONNECTION_OK || PQsetnonblocking(link->connection, 1) != 0 ||
        !PQenterPipelineMode(link->connection)) {
        return fail_link(link, NULL, error);
    }
    PQsetNoticeProcessor(link->connection, log_notice, NULL);
    parameters last = {0};
    add_word(&last, TYPE_INT8, &(int64_t){link->last_backend});
    if (!send_prepared(link, SETTINGS, &(parameters){0}, error) ||
        (link->last_backend != 0 && !send_prepared(link, END_BACKEND, &last, error)) ||
        !pg_collect(link, NULL, error)) {
        return false;
    }
    link->last_backend = PQbackendPID(link->connection);
    return true;
}

bool pg_ready(pg_link *link, fault *error) {
    /* A new connection would silently lose the statements that were sent on the old one. */
    if (link->in_transaction || link->unanswered > 0) {
        return link->connection != NULL || fail_link(link, "the connection was lost", error);
    }
    /* If PostgreSQL has stopped since the last statement, the socket holds its last message and
     * then the end of the stream. Reading those now lets us reconnect before a statement fails. */
    struct pollfd watched = {PQsocket(link->connection), POLLIN, 0};
    while (link->connection != NULL && poll(&watched, 1, 0) > 0) {
        if (!PQconsumeInput(link->connection)) {
            pg_disconnect(link);
        }
    }
    return link->connection != NULL || make_connection(link, error);
}

int64_t pg_integer(const PGresult *rows, int row, int column) {
    uint64_t word = 0;
    if (PQgetlength(rows, row, column) == sizeof word) {
        memcpy(&word, PQgetvalue(rows, row, column), sizeof word);
    }
    return (int64_t)be64toh(word);
}

double pg_double(const PGresult *rows, int row, int column) {
    int64_t bits = pg_integer(rows, row, column);
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}
