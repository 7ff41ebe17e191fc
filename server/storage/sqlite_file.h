/* An SQLite file that is ours: locked against a second server, and of a format that we know. */
#ifndef SERVER_SQLITE_FILE_H
#define SERVER_SQLITE_FILE_H

#include <limits.h>
#include <sqlite3.h>

#include "storage.h"

/* Someone reading with sqlite3 holds a lock only briefly. */
enum { SQLITE_FILE_BUSY_MILLISECONDS = 2000 };

typedef struct sqlite_file {
    sqlite3 *connection;
    int lock;            /* a descriptor, or -1 */
    char path[PATH_MAX]; /* in full, and without symbolic links; empty in memory */
} sqlite_file;

/* Shows a new or older file in this format, and changes it only when it is settled. */
bool sqlite_file_open(sqlite_file *file, const char *path, storage_sync sync, fault *error);
bool sqlite_file_settle(sqlite_file *file, fault *error);
/* A commit whose sync has failed is whole in the log, and would come back at the next start. This
 * writes an empty one over it. */
void sqlite_file_void_failed_commit(const sqlite_file *file);

void sqlite_file_close(sqlite_file *file);

/* Fills error from the connection's last failure, and returns false. */
bool sqlite_file_fail(const sqlite_file *file, fault *error);

bool sqlite_file_run(const sqlite_file *file, const char *sql, fault *error);

/* Claims disk space for the file to grow from one size to another. */
bool sqlite_file_reserve(const sqlite_file *file, int64_t from, int64_t to, fault *error);

/* As storage's backup. A file's copy is made beside it, where a crash may leave it to be cleared.
 */
int sqlite_backup(const sqlite_file *file, fault *error);
void sqlite_backup_clear(const sqlite_file *file);

storage *sqlite_storage_open(const char *path, storage_sync sync, fault *error);

#endif
