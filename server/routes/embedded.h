/* The files that the build puts into the binary: server/web/ and api/openapi.json. */
#ifndef SERVER_EMBEDDED_H
#define SERVER_EMBEDDED_H

#include <stddef.h>

typedef struct embedded_file {
    const char *name;
    const unsigned char *bytes;
    size_t size;
} embedded_file;

/* Ends with a NULL name. */
extern const embedded_file EMBEDDED_FILES[];

#endif
