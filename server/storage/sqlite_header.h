/* Whether a file is ours to open. It is read here, because SQLite may write to one merely to open
 * it. */
#ifndef SERVER_SQLITE_HEADER_H
#define SERVER_SQLITE_HEADER_H

#include "fault.h"

#define APPLICATION_ID 1161973592 /* "EBOX" */
#define FORMAT_VERSION 2

bool sqlite_check_headers(int descriptor, const char *path, fault *error);
bool sqlite_check_format(int64_t application, int64_t version, fault *error);
bool sqlite_fail_damaged(fault *error, const char *cause);

#endif
