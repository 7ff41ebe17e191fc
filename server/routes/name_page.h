/* One page of a list of worlds or sets, in order of name. */
#ifndef SERVER_NAME_PAGE_H
#define SERVER_NAME_PAGE_H

#include "context.h"

typedef void listed_writer(buffer *out, const listed_name *item);

/* Writes the reply {key: [...], "next": ...} for ?limit= and ?after=. It lists the sets of the
 * path's world, or the worlds if the path names none. write_members fills each item's object. */
bool write_name_page(context *ctx, const char *key, listed_writer *write_members);

#endif
