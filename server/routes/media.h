/* Media types in the headers Content-Type and Accept. Either header may be NULL. */
#ifndef SERVER_MEDIA_H
#define SERVER_MEDIA_H

#include <stdbool.h>

bool media_is(const char *content_type, const char *type);

/* Whether Accept lists type by name, and ahead of the usual type: with a higher q, or with the same
 * q and earlier. */
bool media_prefers(const char *accept, const char *type, const char *usual);

#endif
