/* The files that the build puts into the binary. */
#ifndef SERVER_EMBEDDED_H
#define SERVER_EMBEDDED_H

#include <stddef.h>

typedef struct embedded_file {
    const char *name;
    const unsigned char *bytes; /* with a NUL after them */
    size_t size;
} embedded_file;

/* Each list ends with a NULL name. */
extern const embedded_file WEB_FILES[];      /* server/web/ and api/openapi.json */
extern const embedded_file POSTGRES_FILES[]; /* the schema */

#endif
