/* Deletes litter at a start: the records that no row claims. A crash leaves litter if it interrupts
 * a write that spans several transactions, or comes before old records are discarded. */
#include "sqlite/sqlite_file.h"

#define LOGS                                                                                       \
    "(SELECT serial, log_start, log_end FROM sets WHERE world IN worlds UNION ALL"                 \
    " SELECT serial, log_start, log_end FROM meshes WHERE world IN worlds UNION ALL"               \
    " SELECT serial, log_start, log_end FROM scenes)"

/* The load has found every record that a row claims, so any litter shows in the total count. */
static const char HAS_LITTER[] =
    "SELECT (SELECT count(*) FROM records) <> (SELECT total(log_end - log_start) FROM " LOGS ")";

static const char LIST[] = "CREATE TEMP TABLE litter (id INTEGER PRIMARY KEY);"
                           "INSERT INTO litter SELECT records.rowid"
                           "  FROM records LEFT JOIN " LOGS " USING (serial)"
                           "  WHERE log_end IS NULL OR number < log_start OR number >= log_end";

/* Deletes the first so many records that the table `litter` lists. */
static const char DELETE[] = "DELETE FROM records WHERE rowid IN (SELECT id FROM litter"
                             "  ORDER BY id LIMIT %lld);"
                             "DELETE FROM litter WHERE id IN (SELECT id FROM litter"
                             "  ORDER BY id LIMIT %lld)";

/* On a full disk the WAL may have no room for all deletions at once, and then the steps get
 * smaller. */
static bool delete_listed(const sqlite_file *file, int64_t left, fault *error) {
    for (long long step = left; left > 0;) {
        char sql[sizeof DELETE + 64];
        sqlite3_snprintf(sizeof sql, sql, DELETE, step, step);
        if (sqlite_file_run(file, sql, error)) {
            left -= step;
        } else if (error->code == FAULT_NO_SPACE && step > 1) {
            step /= 2;
        } else {
            return false;
        }
        sqlite3_wal_checkpoint(file->connection, NULL);
    }
    return true;
}

bool sqlite_sweep(const sqlite_file *file, fault *error) {
    int64_t has_litter = 0;
    int64_t count = 0;
    if (!sqlite_file_ask(file, HAS_LITTER, &has_litter, error)) {
        return false;
    }
    return has_litter == 0 ||
           (sqlite_file_run(file, LIST, error) &&
            sqlite_file_ask(file, "SELECT count(*) FROM litter", &count, error) &&
            delete_listed(file, count, error) && sqlite_file_run(file, "DROP TABLE litter", error));
}
