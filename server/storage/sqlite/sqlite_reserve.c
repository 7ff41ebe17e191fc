#include "sqlite/sqlite_reserve.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "sqlite/sqlite_header.h"
#include "sqlite/sqlite_spares.h"

enum {
    /* The WAL's room bounds the pages that one deletion can change. The database file gets half as
     * much room, for the records that list deleted ids. */
    MOST_LOG_ROOM = 4 << 20,
    LEAST_LOG_ROOM = 128 << 10,
    /* On a small disk, the WAL's room is the disk's size divided by this. */
    DISK_DIVISOR = 16,
    BLOCK_SIZE = 4096
};

static int64_t least_of(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static int64_t size_of(int descriptor) {
    struct stat status;
    return fstat(descriptor, &status) == 0 ? status.st_size : 0;
}

static int64_t largest_file(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur > INT64_MAX) {
        return INT64_MAX;
    }
    return (int64_t)limit.rlim_cur;
}

static int64_t choose_log_room(int file) {
    struct statvfs disk;
    int64_t capacity = largest_file();
    if (fstatvfs(file, &disk) == 0 && disk.f_blocks > 0) {
        capacity = least_of(capacity, (int64_t)(disk.f_blocks * disk.f_frsize));
    }
    int64_t room = least_of(MOST_LOG_ROOM, capacity / DISK_DIVISOR);
    if (room < LEAST_LOG_ROOM) {
        room = least_of(LEAST_LOG_ROOM, capacity / 2);
    }
    return room - room % BLOCK_SIZE;
}

void reserve_open(sqlite_reserve *reserve, int file, const char *path) {
    int64_t log_room = choose_log_room(file);
    *reserve = (sqlite_reserve){.path = path,
                                .file = file,
                                .log = -1,
                                .index = -1,
                                .log_room = log_room,
                                .file_room = log_room / 2,
                                .size = size_of(file),
                                .held = size_of(file),
                                .is_logged = sqlite_has_log(file)};
    if (reserve->is_logged) {
        reserve->index = spares_put_to_use(path);
    } else {
        spares_delete(path); /* SQLite's rollback journal may need the space of the spares */
    }
}

/* Allocates a range of a file. Returns the errno if there is no room, and otherwise 0. After any
 * other error the space is simply not held, and nothing is lost by going on. */
static int allocate(sqlite_reserve *reserve, int descriptor, int64_t from, int64_t to) {
    if (to > largest_file()) {
        return EFBIG;
    }
    int cause = 0;
    if (!reserve->lacks_fallocate &&
        fallocate(descriptor, FALLOC_FL_KEEP_SIZE, from, to - from) != 0) {
        cause = errno;
        reserve->lacks_fallocate = cause == EOPNOTSUPP || cause == ENOSYS;
    }
    if (reserve->lacks_fallocate) {
        static const char zeros[BLOCK_SIZE];
        cause = 0;
        for (int64_t at = size_of(descriptor); at < to && cause == 0;) {
            ssize_t written = pwrite(descriptor, zeros, (size_t)least_of(BLOCK_SIZE, to - at), at);
            if (written < 0) {
                cause = errno;
            }
            at += written;
        }
    }
    return cause == ENOSPC || cause == EDQUOT ? cause : 0;
}

static bool has_room(int cause, fault *error) {
    return cause == 0 || FAIL(error, FAULT_NO_SPACE, "%s", strerror(cause));
}

void reserve_attach_log(sqlite_reserve *reserve) {
    if (reserve->path == NULL) {
        return;
    }
    char name[SIDE_PATH_SIZE];
    reserve->log = open(sqlite_side_path(reserve->path, "-wal", name), O_RDWR | O_CLOEXEC);
    reserve->is_logged = true;
    spares_delete(reserve->path); /* spares are left over if the WAL already existed */
    reserve->has_log_room = allocate(reserve, reserve->log, 0, reserve->log_room) == 0;
}

bool reserve_claim(sqlite_reserve *reserve, int64_t size, fault *error) {
    if (reserve->path == NULL || size <= reserve->held) {
        return true;
    }
    if (!has_room(allocate(reserve, reserve->file, reserve->held, size), error)) {
        return false;
    }
    reserve->held = size;
    return true;
}

bool reserve_take(sqlite_reserve *reserve, int64_t size, fault *error) {
    if (reserve->log >= 0 && !reserve->has_log_room) {
        reserve->has_log_room =
            has_room(allocate(reserve, reserve->log, 0, reserve->log_room), error);
        if (!reserve->has_log_room) {
            return false;
        }
    }
    return reserve_claim(reserve, size + reserve->file_room, error);
}

bool reserve_disk_has_plenty(const sqlite_reserve *reserve) {
    struct statvfs disk;
    if (reserve->path == NULL || fstatvfs(reserve->file, &disk) != 0 || disk.f_blocks == 0) {
        return true;
    }
    return (int64_t)(disk.f_bavail * disk.f_frsize) >= 2 * (reserve->log_room + reserve->file_room);
}

bool reserve_may_release(const sqlite_reserve *reserve) {
    return !reserve->lacks_fallocate && reserve_disk_has_plenty(reserve);
}

/* SQLite truncates the file after every checkpoint, mostly to the size that the file has already.
 * Even that would free the space that we hold beyond the file's end. */
bool reserve_allows_truncation(sqlite_reserve *reserve, int64_t *size) {
    int64_t present = size_of(reserve->file);
    int64_t wanted = reserve->size + reserve->file_room;
    if (reserve->is_logged && present >= *size) {
        if (present == *size && reserve->held <= wanted) {
            return false;
        }
        if (!reserve_may_release(reserve)) {
            if (*size < wanted) {
                *size = wanted;
            }
            if (present <= *size) {
                return false;
            }
        }
    }
    reserve->held = *size;
    return true;
}

void reserve_prepare_close(const sqlite_reserve *reserve) {
    if (reserve->log >= 0) {
        spares_link(reserve->path);
    }
}

/* Leaves the WAL's spare with just the WAL's room. The spare is the file that was our WAL, unless
 * the file system has no hard links. */
static void trim_spare_log(sqlite_reserve *reserve, int spare) {
    int64_t size = least_of(size_of(spare), reserve->log_room);
    if (reserve_may_release(reserve)) {
        size = 0;
    }
    if (size == size_of(spare) || ftruncate(spare, size) == 0) {
        (void)allocate(reserve, spare, 0, reserve->log_room);
    }
}

void reserve_close(sqlite_reserve *reserve) {
    if (reserve->log >= 0) {
        int spare = spares_keep(reserve->path);
        if (spare >= 0) {
            trim_spare_log(reserve, spare);
            close(spare);
        }
        close(reserve->log);
        reserve->log = -1;
        /* The last checkpoint may have truncated the database, which frees its reserve. */
        (void)reserve_take(reserve, reserve->size, &(fault){0});
    }
    if (reserve->index >= 0) {
        close(reserve->index);
    }
}
