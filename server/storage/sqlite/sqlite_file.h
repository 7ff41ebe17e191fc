/* An open SQLite database of ours: locked against a second server, checked, and upgraded to this
 * release's format. */
#ifndef SERVER_SQLITE_SQLITE_FILE_H
#define SERVER_SQLITE_SQLITE_FILE_H

#include <limits.h>
#include <sqlite3.h>

#include "sqlite/sqlite_reserve.h"
#include "storage.h"

/* How long we wait for a lock. Someone who reads with the sqlite3 shell holds one only briefly. */
enum { SQLITE_FILE_BUSY_MILLISECONDS = 2000 };

typedef struct sqlite_file {
    /* SQLite's I/O methods for the file, with ours in place of some. This member comes first, so
     * that our methods can find the struct from SQLite's pointer to it. */
    sqlite3_io_methods methods;
    const sqlite3_io_methods *plain_methods;
    sqlite3 *connection;
    int lock;              /* the descriptor that holds the flock; -1 for :memory: */
    char path[PATH_MAX];   /* absolute, and without symbolic links; empty for :memory: */
    int64_t found_version; /* the format's version before any upgrade; 0 for a new file */
    sqlite_reserve reserve;
} sqlite_file;

static inline bool sqlite_file_is_on_disk(const sqlite_file *file) {
    return file->lock >= 0;
}

/* A new or older file is upgraded in a transaction that stays open. So the connection sees this
 * release's format, while a file that then turns out to be damaged is left as it was. */
bool sqlite_file_open(sqlite_file *file, const char *path, storage_sync sync, fault *error);

/* Commits the upgrade, turns on the write-ahead log (WAL), and deletes litter. */
bool sqlite_file_settle(sqlite_file *file, fault *error);

/* A longer WAL is truncated to this size when it starts over: 8 MiB, or less on a small disk. */
int64_t sqlite_file_log_limit(const sqlite_file *file);

/* Writes a commit that changes nothing to the WAL. */
void sqlite_file_commit_nothing(const sqlite_file *file);

void sqlite_file_close(sqlite_file *file);

/* Fills error from the connection's last failure, and returns false. */
bool sqlite_file_fail(const sqlite_file *file, fault *error);

bool sqlite_file_run(const sqlite_file *file, const char *sql, fault *error);

/* Runs a query whose result is one integer. */
bool sqlite_file_ask(const sqlite_file *file, const char *sql, int64_t *answer, fault *error);

/* Deletes the records that no row claims. All claimed records must have been read before. */
bool sqlite_sweep(const sqlite_file *file, fault *error);

/* Does the work of backup in storage.h. The copy of a file is made beside that file. */
int sqlite_backup(const sqlite_file *file, fault *error);

/* Deletes the partial copy that a crash during a backup leaves. */
void sqlite_backup_clear(const sqlite_file *file);

storage *sqlite_storage_open(const char *path, storage_sync sync, fault *error);

#endif
