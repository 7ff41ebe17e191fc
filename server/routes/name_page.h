/* One page of a list of worlds, sets or meshes, in order of name. */
#ifndef SERVER_NAME_PAGE_H
#define SERVER_NAME_PAGE_H

#include "context.h"

typedef void listed_writer(buffer *out, const listed_name *item);

/* Writes a reply such as {"sets": [...], "next": ...} for ?limit= and ?after=. Sets and meshes are
 * those of the path's world. write_members fills each item's object. */
bool write_name_page(context *ctx, list_kind kind, listed_writer *write_members);

#endif
