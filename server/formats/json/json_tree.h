/* The one way into jansson's parser, which must never see an allocation fail: it would drop bytes
 * from a token, or blame the text. */
#ifndef SERVER_JSON_JSON_TREE_H
#define SERVER_JSON_JSON_TREE_H

#include <jansson.h>

#include "span.h"

/* Parses any JSON value, with every number as a real, and refuses an object that has a name twice.
 * `flags` are further flags of jansson. On failure it returns NULL, and cause->text is empty if
 * memory ran out. */
json_t *json_tree_read(span text, size_t flags, json_error_t *cause);

#endif
