/* Backups: copies of the whole database as of one commit. A copy is an open file that has no name,
 * so it goes when its descriptor is closed. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "sqlite/sqlite_file.h"
#include "sqlite/sqlite_header.h"

#define ENDING "-backup.partial"

void sqlite_backup_clear(const sqlite_file *file) {
    char path[SIDE_PATH_SIZE];
    if (sqlite_file_is_on_disk(file)) {
        unlink(sqlite_side_path(file->path, ENDING, path));
        unlink(sqlite_side_path(file->path, ENDING "-journal", path));
    }
}

/* Reads on a connection of its own. In WAL mode, a reader holds up no writer. */
static bool vacuum_into(const sqlite_file *file, const char *path, fault *error) {
    sqlite_file reader = {.lock = -1};
    sqlite3_stmt *vacuum = NULL;
    bool copied =
        (sqlite3_open_v2(file->path, &reader.connection, SQLITE_OPEN_READONLY | SQLITE_OPEN_NOMUTEX,
                         NULL) == SQLITE_OK &&
         sqlite3_busy_timeout(reader.connection, SQLITE_FILE_BUSY_MILLISECONDS) == SQLITE_OK &&
         sqlite3_prepare_v2(reader.connection, "VACUUM INTO ?1", -1, &vacuum, NULL) == SQLITE_OK &&
         sqlite3_bind_text(vacuum, 1, path, -1, SQLITE_STATIC) == SQLITE_OK &&
         sqlite3_step(vacuum) == SQLITE_DONE) ||
        sqlite_file_fail(&reader, error);
    sqlite3_finalize(vacuum);
    sqlite3_close(reader.connection);
    return copied;
}

static int copy_file(const sqlite_file *file, fault *error) {
    char path[SIDE_PATH_SIZE];
    sqlite_side_path(file->path, ENDING, path);
    /* We create the file before SQLite does, so that only this user can read it. */
    int copy = open(path, O_RDONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (copy < 0) {
        fault_set(error, errno == ENOSPC ? FAULT_NO_SPACE : FAULT_UNAVAILABLE, "%s",
                  strerror(errno));
    } else if (!vacuum_into(file, path, error)) {
        close(copy);
        copy = -1;
    }
    sqlite_backup_clear(file);
    return copy;
}

static int copy_memory(const sqlite_file *file, fault *error) {
    sqlite3_int64 size = 0;
    unsigned char *bytes = sqlite3_serialize(file->connection, "main", &size, 0);
    int copy = bytes != NULL ? memfd_create("backup", MFD_CLOEXEC) : -1;
    for (sqlite3_int64 done = 0; copy >= 0 && done < size;) {
        ssize_t more = write(copy, bytes + done, (size_t)(size - done));
        done += more;
        if (more <= 0) {
            close(copy);
            copy = -1;
        }
    }
    sqlite3_free(bytes);
    if (copy < 0) {
        fail_no_memory(error);
    }
    return copy;
}

int sqlite_backup(const sqlite_file *file, fault *error) {
    return sqlite_file_is_on_disk(file) ? copy_file(file, error) : copy_memory(file, error);
}
