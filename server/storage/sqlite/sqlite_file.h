/* An SQLite file that is ours: locked against a second server, and of a format that we know. */
#ifndef SERVER_SQLITE_SQLITE_FILE_H
#define SERVER_SQLITE_SQLITE_FILE_H

#include <limits.h>
#include <sqlite3.h>

#include "sqlite/sqlite_reserve.h"
#include "storage.h"

/* Someone reading with sqlite3 holds a lock only briefly. */
enum { SQLITE_FILE_BUSY_MILLISECONDS = 2000 };

typedef struct sqlite_file {
    /* SQLite's methods for the file, with ours in place of some. They come first, so that ours can
     * find this struct. */
    sqlite3_io_methods methods;
    const sqlite3_io_methods *plain_methods;
    sqlite3 *connection;
    int lock;              /* a descriptor, or -1 */
    char path[PATH_MAX];   /* in full, and without symbolic links; empty in memory */
    int64_t found_version; /* of the format; 0 for a new file */
    sqlite_reserve reserve;
} sqlite_file;

/* Shows a new or older file in this format, and changes it only when it is settled. */
bool sqlite_file_open(sqlite_file *file, const char *path, storage_sync sync, fault *error);
bool sqlite_file_settle(sqlite_file *file, fault *error);
/* A longer log is cut to this many bytes when it starts over: 8 MiB, or less on a small disk. */
int64_t sqlite_file_log_limit(const sqlite_file *file);

/* Writes a commit to the log that changes nothing. */
void sqlite_file_commit_nothing(const sqlite_file *file);

void sqlite_file_close(sqlite_file *file);

/* Fills error from the connection's last failure, and returns false. */
bool sqlite_file_fail(const sqlite_file *file, fault *error);

bool sqlite_file_run(const sqlite_file *file, const char *sql, fault *error);

/* For a query whose answer is one number. */
bool sqlite_file_ask(const sqlite_file *file, const char *sql, int64_t *answer, fault *error);

/* Once all that the rows claim has been read: deletes every other record. */
bool sqlite_sweep(const sqlite_file *file, fault *error);

/* As storage's backup. A file's copy is made beside it, where a crash may leave it to be cleared.
 */
int sqlite_backup(const sqlite_file *file, fault *error);
void sqlite_backup_clear(const sqlite_file *file);

storage *sqlite_storage_open(const char *path, storage_sync sync, fault *error);

#endif
