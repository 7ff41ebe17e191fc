#include "sqlite/sqlite_header.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Sizes and offsets in the headers of SQLite's file and of its write-ahead log (WAL). */
enum { HEADER_SIZE = 100, PAGE_COUNT_AT = 28, USER_VERSION_AT = 60, APPLICATION_ID_AT = 68 };
enum { WRITE_VERSION_AT = 18, WRITE_VERSION_WITH_LOG = 2 };
enum { LOG_HEADER_SIZE = 32, LOG_CHECKSUM_AT = 24 };

const char *sqlite_side_path(const char *path, const char *ending, char side[SIDE_PATH_SIZE]) {
    (void)snprintf(side, SIDE_PATH_SIZE, "%s%s", path, ending);
    return side;
}

bool sqlite_has_log(int descriptor) {
    unsigned char version = 0;
    return pread(descriptor, &version, 1, WRITE_VERSION_AT) == 1 &&
           version == WRITE_VERSION_WITH_LOG;
}

bool sqlite_fail_damaged(fault *error, const char *cause) {
    return FAIL(error, FAULT_UNAVAILABLE, "the database is damaged (%.200s); restore a backup",
                cause);
}

bool sqlite_check_format(int64_t application, int64_t version, fault *error) {
    if (application != APPLICATION_ID || version < 1) {
        return FAIL(error, FAULT_INVALID, "it is not an Eigenbox database");
    }
    if (version > FORMAT_VERSION) {
        return FAIL(error, FAULT_INVALID,
                    "it has format version %lld, and this release reads up to %d; use a newer one",
                    (long long)version, FORMAT_VERSION);
    }
    return true;
}

static int64_t header_field(const unsigned char *at) {
    return (int64_t)at[0] << 24 | at[1] << 16 | at[2] << 8 | at[3];
}

static bool check_header(int descriptor, fault *error) {
    unsigned char header[HEADER_SIZE] = {0};
    ssize_t size = pread(descriptor, header, sizeof header, 0);
    if (size < 0) {
        return FAIL(error, FAULT_UNAVAILABLE, "%s", strerror(errno));
    }
    bool is_sqlite = memcmp(header, "SQLite format 3", sizeof "SQLite format 3") == 0;
    int64_t application = is_sqlite ? header_field(header + APPLICATION_ID_AT) : -1;
    /* A crash during the very first start can leave one empty page. */
    if (size == 0 || (application == 0 && header_field(header + PAGE_COUNT_AT) <= 1)) {
        return true;
    }
    return sqlite_check_format(application, header_field(header + USER_VERSION_AT), error);
}

static uint32_t log_word(const unsigned char *at, bool is_big_endian) {
    const unsigned char reversed[] = {at[3], at[2], at[1], at[0]};
    return (uint32_t)header_field(is_big_endian ? at : reversed);
}

/* Fails for a WAL beside an empty database, and for a WAL with a garbled header. In both cases
 * SQLite would take the WAL for empty, and silently drop its writes. */
static bool check_log(const char *path, bool is_file_empty, fault *error) {
    char name[SIDE_PATH_SIZE];
    unsigned char header[LOG_HEADER_SIZE + 1] = {0};
    FILE *log = fopen(sqlite_side_path(path, "-wal", name), "rbe");
    bool has_frames = log != NULL && fread(header, sizeof header, 1, log) == 1;
    if (log != NULL) {
        (void)fclose(log);
    }
    /* This is SQLite's WAL checksum. The lowest bit of the magic number gives the byte order. */
    bool is_big_endian = header[3] % 2 == 1;
    uint32_t sums[2] = {0, 0};
    for (size_t at = 0; at < LOG_CHECKSUM_AT; at += 8) {
        sums[0] += log_word(header + at, is_big_endian) + sums[1];
        sums[1] += log_word(header + at + 4, is_big_endian) + sums[0];
    }
    if (has_frames && is_file_empty) {
        return sqlite_fail_damaged(
            error, "it is missing or empty, beside a -wal file; to start afresh, delete that");
    }
    /* A header of zeros passes, since a loss of power may leave one in a new WAL. */
    return !has_frames ||
           (sums[0] == header_field(header + LOG_CHECKSUM_AT) &&
            sums[1] == header_field(header + LOG_CHECKSUM_AT + 4)) ||
           sqlite_fail_damaged(error, "the header of its -wal file is garbled");
}

bool sqlite_check_headers(int descriptor, const char *path, fault *error) {
    return check_header(descriptor, error) &&
           check_log(path, lseek(descriptor, 0, SEEK_END) == 0, error);
}
