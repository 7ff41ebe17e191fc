/* The headers Content-Type and Accept, either of which may be NULL. */
#ifndef SERVER_MEDIA_H
#define SERVER_MEDIA_H

#include <stdbool.h>

bool media_is(const char *content_type, const char *type);

/* Whether type is listed by name, and ahead of the usual one: with a higher q, or else first. */
bool media_prefers(const char *accept, const char *type, const char *usual);

#endif
