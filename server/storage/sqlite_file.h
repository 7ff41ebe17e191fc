/* An SQLite file that is ours: locked against a second server, and of a format that we know. */
#ifndef SERVER_SQLITE_FILE_H
#define SERVER_SQLITE_FILE_H

#include <sqlite3.h>

#include "storage.h"

typedef struct sqlite_file {
    sqlite3 *connection;
    int lock; /* a descriptor, or -1 */
} sqlite_file;

/* Brings a new or older file to this format. One that is refused is left untouched. */
bool sqlite_file_open(sqlite_file *file, const char *path, storage_sync sync, fault *error);
void sqlite_file_close(sqlite_file *file);

/* Fills error from the connection's last failure, and returns false. */
bool sqlite_file_fail(const sqlite_file *file, fault *error);

bool sqlite_file_run(const sqlite_file *file, const char *sql, fault *error);

/* Claims disk space for the file to grow from one size to another. */
bool sqlite_file_reserve(const sqlite_file *file, int64_t from, int64_t to, fault *error);

storage *sqlite_storage_open(const char *path, storage_sync sync, fault *error);

#endif
