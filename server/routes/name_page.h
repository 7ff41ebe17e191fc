#ifndef SERVER_NAME_PAGE_H
#define SERVER_NAME_PAGE_H

#include "context.h"

typedef void listed_writer(buffer *out, const listed_name *item);

/* Answers {key: [...], "next"} by ?limit= and ?after=, for the path's world or for all worlds. */
bool write_name_page(context *ctx, const char *key, listed_writer *write_members);

#endif
