/* The -wal and -shm files between a clean stop and the next start. SQLite deletes both at a stop,
 * and on a full disk could not make them again. So they live on as -wal.reserve and -shm.reserve.
 * Only their space matters, and never what they hold. Each function takes the database's path. */
#ifndef SERVER_SQLITE_SQLITE_SPARES_H
#define SERVER_SQLITE_SQLITE_SPARES_H

/* Before SQLite opens the database: makes the spares an empty log and index, where those are
 * missing. Returns a descriptor that must stay open until SQLite has closed the database, or -1. */
int spares_put_to_use(const char *path);

void spares_delete(const char *path);

/* Before SQLite closes the database: gives both files their second names. */
void spares_link(const char *path);

/* After it has closed it. Returns a descriptor of the log's spare, which the caller closes; or -1
 * if there is none, because another program keeps the log in use. */
int spares_keep(const char *path);

#endif
