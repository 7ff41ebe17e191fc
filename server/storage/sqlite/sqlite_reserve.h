/* Disk space that is set aside, so that deletions and a start still work on a full disk.
 *
 * A spare file that is deleted in time of need would not do, because the program that has filled
 * the disk may take that space before we do. So the space is allocated to the very files that will
 * need it: to the write-ahead log (WAL), which is reused after each checkpoint, and to the database
 * beyond its last page. These files give space back only while the disk has plenty. SQLite deletes
 * the WAL and its index at a clean stop, so until the next start we keep them under other names
 * (sqlite_spares.h).
 *
 * For a database in memory, a reserve holds nothing and every claim succeeds. */
#ifndef SERVER_SQLITE_SQLITE_RESERVE_H
#define SERVER_SQLITE_SQLITE_RESERVE_H

#include <stdint.h>

#include "fault.h"

typedef struct sqlite_reserve {
    const char *path; /* of the database; NULL for :memory: */
    int file;         /* the database's descriptor, which is borrowed */
    int log;          /* the -wal file's descriptor, once it is attached; or -1 */
    int index;        /* the -shm file's descriptor, or -1 */

    int64_t log_room;  /* bytes to hold for the WAL */
    int64_t file_room; /* bytes to hold beyond the database's last page */
    int64_t size;      /* bytes of all committed pages; the caller keeps this up to date */
    int64_t held;      /* the database's space is allocated up to this offset */
    bool has_log_room;
    bool is_logged;       /* the database has a write-ahead log, and no rollback journal */
    bool lacks_fallocate; /* so space is held by writing zeros, and shows in the files' sizes */
} sqlite_reserve;

/* Call this before SQLite opens the file. It gives the WAL and its index back the space that they
 * had at the last stop. */
void reserve_open(sqlite_reserve *reserve, int file, const char *path);

/* Call this once SQLite has opened the WAL. */
void reserve_attach_log(sqlite_reserve *reserve);

/* Allocates the database's space up to this size. That may use the reserve. */
bool reserve_claim(sqlite_reserve *reserve, int64_t size, fault *error);

/* Allocates the database's space up to this size, and the whole reserve on top of it. */
bool reserve_take(sqlite_reserve *reserve, int64_t size, fault *error);

/* Whether the disk has so much free space that the reserve could be given up and taken again. */
bool reserve_disk_has_plenty(const sqlite_reserve *reserve);

/* Whether a file may be truncated, which also frees the space that it holds beyond its end. */
bool reserve_may_release(const sqlite_reserve *reserve);

/* SQLite wants to truncate the database to *size. Returns whether to do that at all, and may raise
 * the size to spare the reserve. */
bool reserve_allows_truncation(sqlite_reserve *reserve, int64_t *size);

/* Call the first of these before SQLite closes the file, and the second afterwards. */
void reserve_prepare_close(const sqlite_reserve *reserve);
void reserve_close(sqlite_reserve *reserve);

#endif
