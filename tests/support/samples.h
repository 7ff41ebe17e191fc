/* A shape written in each format that the server reads: for tests, fuzzers and benchmarks. */
#ifndef TESTS_SAMPLES_H
#define TESTS_SAMPLES_H

#include <stdint.h>

#include "buffer.h"
#include "support/random.h"

typedef struct sample_shape {
    const double *points; /* in 3 dimensions */
    size_t count;
    const uint32_t *triangles;
    size_t triangle_count;
} sample_shape;

typedef enum sample_trait {
    SAMPLE_FACES = 1,
    SAMPLE_DOUBLES = 2,  /* the others hold floats, or steps of 1/1024 */
    SAMPLE_SHOWS_CUT = 4 /* a count or an end mark shows if the file is cut short */
} sample_trait;

typedef struct sample_kind {
    const char *name; /* of a file */
    const char *format;
    void (*write)(buffer *out, const sample_shape *shape, int variant);
    int variant;
    unsigned traits;
} sample_kind;

#ifdef EIGENBOX_LAZ
enum { SAMPLE_KIND_COUNT = 26 };
#else
enum { SAMPLE_KIND_COUNT = 24 };
#endif
extern const sample_kind SAMPLE_KINDS[SAMPLE_KIND_COUNT];

const sample_kind *sample_kind_named(const char *name);

/* The caller frees these. */
buffer sample_write(const sample_kind *kind, const sample_shape *shape);
buffer sample_gzip(const char *bytes, size_t size);
buffer sample_glb(const char *json, const void *binary, size_t size); /* ' stands for " */
/* As sample_glb, and @ stands for the binary as a data: URI. */
buffer sample_gltf(const char *json, const void *binary, size_t size);
buffer sample_laz(const buffer *las); /* only with EIGENBOX_LAZ */
/* From Latin-1, in units of 2 or 4 bytes. */
buffer sample_wide(const char *text, size_t unit, bool is_big_endian, bool is_marked);

/* A box with half extents 2, 1 and 0.5 about this centre. Its triangles first use its corners in
 * order, so that a format of distinct vertices gives the same list. */
sample_shape sample_brick(const double center[3], double corners[24]);

void buffer_print(buffer *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
