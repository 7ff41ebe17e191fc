/* The real binary as a child process, with a database in a folder of its own. */
#ifndef TESTS_CHILD_H
#define TESTS_CHILD_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

enum { CHILD_MAX_FLAGS = 8, CHILD_PATH_SIZE = 512 };

typedef struct child {
    pid_t pid; /* 0 when it is not running */
    int port;  /* 0 on a unix socket */
    char folder[CHILD_PATH_SIZE / 2];
    char db[CHILD_PATH_SIZE];
    char url[CHILD_PATH_SIZE]; /* of a database in PostgreSQL, which is used instead; or empty */
    char log[CHILD_PATH_SIZE]; /* its standard error */
    const char *flags[CHILD_MAX_FLAGS];
    size_t max_file_size; /* 0 for no limit */
    bool lacks_fallocate; /* as on a file system that has none */
} child;

/* EIGENBOX_TEST_POSTGRES: a URL that ends where the name of a database would come, or NULL. */
const char *child_postgres(void);

/* Runs SQL through psql. Returns the first line of its output, which the next call overwrites. */
const char *child_psql(const char *url, const char *sql);

/* Makes the folder. Flags and limits may then be set. */
void child_prepare(child *server);

/* Returns false if the server exits without listening, with its exit code in *code unless that is
 * NULL. */
bool child_start(child *server, int *code);

/* Sends the signal and waits. Returns the exit code, or -1 if a signal ended it. */
int child_stop(child *server, int signal_number);

/* Kills the server if it is running, and removes the folder. */
void child_remove(child *server);

/* The size of the database with its write-ahead log. */
size_t child_disk_bytes(const child *server);

/* Resident memory. */
size_t child_memory_bytes(const child *server);

/* A whole file with a NUL after it, which the caller frees, or NULL. size may be NULL. */
char *read_file(const char *path, size_t *size);

#endif
