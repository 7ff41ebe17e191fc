/* Decides whether a file is ours to open. We read its headers ourselves, because SQLite may write
 * to a file merely by opening it. */
#ifndef SERVER_SQLITE_SQLITE_HEADER_H
#define SERVER_SQLITE_SQLITE_HEADER_H

#include <limits.h>

#include "fault.h"

#define APPLICATION_ID 1161973592 /* "EBOX" */
#define FORMAT_VERSION 4

/* A side file lies beside the database. Its path is the database's path with an ending. */
enum { SIDE_PATH_SIZE = PATH_MAX + 32 };

const char *sqlite_side_path(const char *path, const char *ending, char side[SIDE_PATH_SIZE]);

/* Whether the file is in WAL mode. A new file is not, and neither is a backup. */
bool sqlite_has_log(int descriptor);

/* Checks the headers of the database and of its WAL. path must have no symbolic links. */
bool sqlite_check_headers(int descriptor, const char *path, fault *error);
bool sqlite_check_format(int64_t application, int64_t version, fault *error);
bool sqlite_fail_damaged(fault *error, const char *cause);

#endif
