/* One reader for each format. */
#ifndef SERVER_READERS_H
#define SERVER_READERS_H

#include "formats.h"

bool json_points_read(point_list *list, const char *body, size_t size, const char *const *fields,
                      fault *error);
bool raw_points_read(point_list *list, point_format format, const char *body, size_t size,
                     fault *error);

/* Refuses a body that is plainly not JSON in UTF-8, and says what to do about it. */
bool json_check_start(const char *body, size_t size, fault *error);

#endif
