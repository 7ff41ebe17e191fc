#include "postgres/postgres_format.h"

#include <poll.h>
#include <string.h>

#include "deadline.h"
#include "embedded.h"
#include "log.h"

/* Each script does nothing unless the database has the version before the script's own. The first
 * script also takes a lock that lasts for the transaction, so that nodes which start together take
 * turns. */
static const char *const SCRIPTS[] = {"postgres_format_1.sql", "postgres_format_2.sql",
                                      "postgres_format_3.sql"};

enum {
    FORMAT_VERSION = sizeof SCRIPTS / sizeof *SCRIPTS,
    /* The pause between tries leaves running nodes most of the time for their writes. */
    PAUSE_MILLISECONDS = 600,
    /* The timeout exceeds the longest lease, after which a frozen node can be ousted. */
    TIMEOUT_MILLISECONDS = 70000
};

static bool send_script(pg_link *link, const char *name, fault *error) {
    for (const embedded_file *file = POSTGRES_FILES; file->name != NULL; file++) {
        if (strcmp(file->name, name) == 0) {
            return pg_send(link, error, (const char *)file->bytes, "");
        }
    }
    return FAIL(error, FAULT_INTERNAL, "this server was built without %s", name);
}

/* The scripts run in one transaction, because their results are collected together. */
static bool run_scripts(pg_link *link, int64_t *version, fault *error) {
    link->was_locked_out = false;
    for (size_t i = 0; i < FORMAT_VERSION; i++) {
        if (!send_script(link, SCRIPTS[i], error)) {
            return false;
        }
    }
    return pg_send(link, error, "SELECT version FROM format", "") &&
           pg_collect_integer(link, version, error);
}

/* The lock that the upgrade needs may be held by a frozen node, and there may be no live node to
 * oust that one. */
static void reap_and_pause(pg_link *link) {
    fault ignored;
    if (pg_send(link, &ignored, "SELECT reap()", "")) {
        (void)pg_collect(link, NULL, &ignored);
    }
    poll(NULL, 0, PAUSE_MILLISECONDS);
}

bool pg_upgrade_format(pg_link *link, fault *error) {
    int64_t deadline = monotonic_milliseconds() + TIMEOUT_MILLISECONDS;
    int64_t version = 0;
    for (unsigned tries = 0; !run_scripts(link, &version, error); tries++) {
        if (!link->was_locked_out) {
            return false;
        }
        if (monotonic_milliseconds() > deadline) {
            return FAIL(error, FAULT_UNAVAILABLE,
                        "it needs a new format, but a long transaction such as pg_dump's is using "
                        "its tables; start again when that has ended");
        }
        if (tries == 0) {
            log_line(LOG_INFO, "waiting for other transactions, to bring PostgreSQL to format %d",
                     FORMAT_VERSION);
        }
        reap_and_pause(link);
    }
    return version == FORMAT_VERSION ||
           FAIL(error, FAULT_INVALID,
                "it has format version %lld, and this release reads up to %d; use a newer one",
                (long long)version, FORMAT_VERSION);
}
