#include "support/faulty_disk.h"

#include <limits.h>
#include <pthread.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/child.h"

/* The real file comes first in the struct, so that its own methods can be given a pointer to the
 * whole. */
typedef struct trailer {
    sqlite3_io_methods methods;
    const sqlite3_io_methods *real;
    const char *path;
} trailer;

static sqlite3_vfs *real_vfs;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static long countdown = -1;
static disk_fault fault_kind;
static bool has_begun;
static void (*_Atomic before_read)(void);

static trailer *trailer_of(sqlite3_file *file) {
    return (trailer *)(void *)((char *)file + real_vfs->szOsFile);
}

static void copy_file(const char *from, const char *from_end, const char *to, const char *to_end) {
    char path[PATH_MAX];
    size_t size = 0;
    (void)snprintf(path, sizeof path, "%s%s", from, from_end);
    char *bytes = read_file(path, &size);
    (void)snprintf(path, sizeof path, "%s%s", to, to_end);
    FILE *file = fopen(path, "wb");
    if (file == NULL || (size > 0 && fwrite(bytes, 1, size, file) != size) || fclose(file) != 0) {
        abort();
    }
    free(bytes);
}

/* Takes the lock, which finish gives back. */
static bool fails_now(bool is_write) {
    pthread_mutex_lock(&lock);
    if (fault_kind == DISK_FILLS && !is_write) {
        return false;
    }
    bool begins = countdown >= 0 && countdown-- == 0;
    has_begun |= begins;
    return fault_kind == DISK_FAILS_ONCE ? begins : has_begun;
}

static int finish(int result) {
    pthread_mutex_unlock(&lock);
    return result;
}

static int read_bytes(sqlite3_file *file, void *bytes, int size, sqlite3_int64 offset) {
    void (*action)(void) = before_read;
    if (action != NULL) {
        action();
    }
    return trailer_of(file)->real->xRead(file, bytes, size, offset);
}

static int write_bytes(sqlite3_file *file, const void *bytes, int size, sqlite3_int64 offset) {
    if (!fails_now(true)) {
        return finish(trailer_of(file)->real->xWrite(file, bytes, size, offset));
    }
    return finish(fault_kind == DISK_FILLS ? SQLITE_FULL : SQLITE_IOERR_WRITE);
}

static int cut(sqlite3_file *file, sqlite3_int64 size) {
    return finish(fails_now(false) ? SQLITE_IOERR_TRUNCATE
                                   : trailer_of(file)->real->xTruncate(file, size));
}

static int sync_file(sqlite3_file *file, int flags) {
    (void)flags;
    const char *path = trailer_of(file)->path;
    bool fails = fails_now(false);
    if (!fails && path != NULL) {
        copy_file(path, "", path, ".synced");
    }
    return finish(fails ? SQLITE_IOERR_FSYNC : SQLITE_OK);
}

static int open_file(sqlite3_vfs *vfs, const char *path, sqlite3_file *file, int flags, int *out) {
    (void)vfs;
    int result = real_vfs->xOpen(real_vfs, path, file, flags, out);
    if (result == SQLITE_OK) {
        trailer *own = trailer_of(file);
        *own = (trailer){*file->pMethods, file->pMethods, path};
        own->methods.xRead = read_bytes;
        own->methods.xWrite = write_bytes;
        own->methods.xTruncate = cut;
        own->methods.xSync = sync_file;
        file->pMethods = &own->methods;
    }
    return result;
}

void disk_install(void) {
    static sqlite3_vfs faulty;
    real_vfs = sqlite3_vfs_find("unix");
    faulty = *real_vfs;
    faulty.zName = "faulty";
    faulty.szOsFile += (int)sizeof(trailer);
    faulty.xOpen = open_file;
    sqlite3_vfs_register(&faulty, 1);
}

void disk_fail_after(long count, disk_fault kind) {
    pthread_mutex_lock(&lock);
    countdown = count;
    fault_kind = kind;
    has_begun = false;
    pthread_mutex_unlock(&lock);
}

bool disk_heal(void) {
    pthread_mutex_lock(&lock);
    bool had_begun = has_begun;
    has_begun = false;
    pthread_mutex_unlock(&lock);
    return had_begun;
}

void disk_before_reads(void (*action)(void)) {
    before_read = action;
}

void disk_copy(const char *from, const char *to, bool as_synced) {
    pthread_mutex_lock(&lock);
    copy_file(from, as_synced ? ".synced" : "", to, "");
    copy_file(from, as_synced ? "-wal.synced" : "-wal", to, "-wal");
    pthread_mutex_unlock(&lock);
}
