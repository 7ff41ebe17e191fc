#include "sqlite/sqlite_spares.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sqlite/sqlite_header.h"

/* Every process that uses the index holds a read lock on this byte of it. */
enum { INDEX_IN_USE_AT = 128 };
enum { BLOCK_SIZE = 4096, OPEN_FLAGS = O_RDWR | O_NOFOLLOW | O_CLOEXEC };

typedef struct side_file {
    const char *ending;
    const char *spare_ending;
} side_file;

static const side_file LOG = {"-wal", "-wal.reserve"};
static const side_file INDEX = {"-shm", "-shm.reserve"};

/* Writes zeros over the file, up to so many bytes, and never makes it longer. */
static bool blank(int descriptor, off_t most) {
    static const char zeros[BLOCK_SIZE];
    off_t end = lseek(descriptor, 0, SEEK_END);
    if (end > most) {
        end = most;
    }
    for (off_t at = 0; at < end; at += BLOCK_SIZE) {
        ssize_t size = end - at < BLOCK_SIZE ? end - at : BLOCK_SIZE;
        if (pwrite(descriptor, zeros, (size_t)size, at) != size) {
            return false;
        }
    }
    return end >= 0;
}

/* Renames a spare to the side file that it stands for. A WAL whose header is zeros counts as empty.
 * The zeros must be synced before the rename, or a loss of power could bring back old writes. */
static void put_to_use(const char *path, side_file side) {
    char name[SIDE_PATH_SIZE];
    char spare_name[SIDE_PATH_SIZE];
    /* After a crash during a stop, the spare is only a second name of the file in use. */
    if (access(sqlite_side_path(path, side.ending, name), F_OK) == 0) {
        return;
    }
    int spare = open(sqlite_side_path(path, side.spare_ending, spare_name), OPEN_FLAGS);
    if (spare < 0) {
        return;
    }
    struct stat status;
    bool has_one_name = fstat(spare, &status) == 0 && status.st_nlink == 1;
    if (has_one_name && blank(spare, BLOCK_SIZE) && fdatasync(spare) == 0) {
        (void)renameat2(AT_FDCWD, spare_name, AT_FDCWD, name, RENAME_NOREPLACE);
    }
    close(spare);
}

/* The first process to use the WAL's index truncates it to clear it, and then needs the space
 * again. So we come first, clear the index in place, and keep a user's lock on it, which makes
 * SQLite the second user. */
static int clear_index(const char *path) {
    char name[SIDE_PATH_SIZE];
    int index = open(sqlite_side_path(path, INDEX.ending, name), OPEN_FLAGS);
    struct flock lock = {
        .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = INDEX_IN_USE_AT, .l_len = 1};
    if (index >= 0 && fcntl(index, F_OFD_SETLK, &lock) == 0) {
        lock.l_type = blank(index, INT32_MAX) ? F_RDLCK : F_UNLCK;
        (void)fcntl(index, F_OFD_SETLK, &lock);
    }
    return index;
}

int spares_put_to_use(const char *path) {
    put_to_use(path, LOG);
    put_to_use(path, INDEX);
    return clear_index(path);
}

void spares_delete(const char *path) {
    char name[SIDE_PATH_SIZE];
    unlink(sqlite_side_path(path, LOG.spare_ending, name));
    unlink(sqlite_side_path(path, INDEX.spare_ending, name));
}

static void link_spare(const char *path, side_file side) {
    char name[SIDE_PATH_SIZE];
    char spare_name[SIDE_PATH_SIZE];
    /* Where this fails, the next start merely has to find the space anew. */
    (void)!link(sqlite_side_path(path, side.ending, name),
                sqlite_side_path(path, side.spare_ending, spare_name));
}

void spares_link(const char *path) {
    link_spare(path, LOG);
    link_spare(path, INDEX);
}

int spares_keep(const char *path) {
    char name[SIDE_PATH_SIZE];
    if (access(sqlite_side_path(path, LOG.ending, name), F_OK) == 0) {
        spares_delete(path);
        return -1;
    }
    return open(sqlite_side_path(path, LOG.spare_ending, name), OPEN_FLAGS);
}
