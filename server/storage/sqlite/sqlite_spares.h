/* The -wal and -shm files between a clean stop and the next start. SQLite deletes both at a stop,
 * and on a full disk could not make them again. So they live on as -wal.reserve and -shm.reserve.
 * Only the space of these spares matters, and never what they hold. Each function takes the
 * database's path. */
#ifndef SERVER_SQLITE_SQLITE_SPARES_H
#define SERVER_SQLITE_SQLITE_SPARES_H

/* Call this before SQLite opens the database. It turns the spares into an empty WAL and index,
 * where those are missing. Returns a descriptor that must stay open until SQLite has closed the
 * database, or -1. */
int spares_put_to_use(const char *path);

void spares_delete(const char *path);

/* Call this before SQLite closes the database. It hard-links both files to their spare names. */
void spares_link(const char *path);

/* Call this after SQLite has closed the database. Returns a descriptor of the WAL's spare, which
 * the caller closes. Returns -1 if there is no spare, because another program is still using the
 * WAL. */
int spares_keep(const char *path);

#endif
