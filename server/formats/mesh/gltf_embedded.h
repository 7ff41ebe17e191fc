/* The data: URIs in glTF's JSON. They can be nearly all of a large file, so they are cut out before
 * the JSON is parsed, and only those that hold geometry are decoded. */
#ifndef SERVER_MESH_GLTF_EMBEDDED_H
#define SERVER_MESH_GLTF_EMBEDDED_H

#include "buffer.h"
#include "span.h"

/* Zeroed, it is empty. */
typedef struct gltf_embedded {
    buffer uris; /* each with its decoded bytes, once they have been asked for */
} gltf_embedded;

/* Copies the JSON with a short mark for each such URI. It stops once the copy is longer than the
 * limit. The URIs are borrowed from the text. False for want of memory. */
bool gltf_embedded_cut(gltf_embedded *self, span text, size_t limit, buffer *json);

bool gltf_embedded_is_mark(const gltf_embedded *self, const char *uri);

/* The bytes that a mark stands for. False for want of memory. */
bool gltf_embedded_bytes(gltf_embedded *self, const char *mark, span *bytes);

void gltf_embedded_free(gltf_embedded *self);

#endif
