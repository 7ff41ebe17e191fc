/* From the bytes of a request to points and faces. */
#ifndef SERVER_FORMATS_H
#define SERVER_FORMATS_H

#include <eigenbox/mesh.h>
#include <jansson.h>

#include "buffer.h"
#include "fault.h"
#include "span.h"

typedef enum point_format {
    FORMAT_JSON,
    FORMAT_NDJSON,
    FORMAT_CSV,
    FORMAT_PLY,
    FORMAT_OBJ,
    FORMAT_OFF,
    FORMAT_STL,
    FORMAT_GLB,
    FORMAT_GLTF,
    FORMAT_PCD,
    FORMAT_LAS,
    FORMAT_LAZ,
    FORMAT_NPY,
    FORMAT_F64,
    FORMAT_F32,
    FORMAT_COUNT
} point_format;

/* Ends with NULL. */
extern const char *const FORMAT_NAMES[FORMAT_COUNT + 1];

static inline bool format_is_raw(point_format format) {
    return format == FORMAT_F64 || format == FORMAT_F32;
}

enum { MAX_ROW_VALUES = 65536 };

typedef enum header_use { HEADER_GUESSED, HEADER_ABSENT, HEADER_PRESENT } header_use;

/* What is zero is guessed, or off. */
typedef struct read_options {
    point_format format;
    const char *const *fields; /* that a JSON object may have; ends with NULL */
    size_t max_unpacked;       /* the bytes that compression or instances may grow to */
    bool wants_faces;
    bool skip_invalid;
    /* For tables, arrays and raw rows. */
    size_t dim;
    const char *columns;
    size_t row; /* the number of values in a raw row */
    /* For tables. */
    char separator; /* a space stands for any run of spaces and tabs */
    char decimal;
    header_use header;
} read_options;

/* What a body holds. Zeroed, it is empty. It may borrow from the body. */
typedef struct point_list {
    point_format format;
    bool has_points;
    const double *values;
    size_t value_count;
    size_t dim; /* 0 until point_list_shape, where the body does not say */
    size_t count;

    bool has_ids;
    bool ids_are_in_rows; /* and not a list of their own */
    const eb_id *ids;
    size_t id_count;

    size_t face_count;
    buffer indices;
    buffer face_sizes;

    size_t skipped;
    size_t warning_count;
    buffer warnings; /* one after another, each with its NUL */

    json_t *fields; /* the other members of a JSON object, or NULL */
    buffer own_values;
    buffer own_ids;
} point_list;

/* Finds the format from the bytes. Fails for one that is known and not read, or is no format. */
bool format_detect(span body, point_format *format, fault *error);

/* People say las for LAZ and gltf for GLB, and the other way round. The bytes tell them apart. */
point_format format_refine(point_format named, span body);

/* The list is to be freed even after a failure. */
bool point_list_read(point_list *list, span body, const read_options *options, fault *error);

/* Settles the dimension, and checks the points against it. */
bool point_list_shape(point_list *list, size_t dim, fault *error);

/* Where ids in the rows are of no use, makes them one more ignored column. */
void point_list_drop_ids(point_list *list);

/* Its indices are not checked. */
eb_mesh point_list_mesh(const point_list *list);

void point_list_warn(point_list *list, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

void point_list_free(point_list *list);

/* jansson's tree can take 45 times the bytes of its text. This holds ten summaries of dim 256. */
enum { MAX_OBJECT_BYTES = 16 << 20 };

/* Any other JSON: an object, which the caller releases, or NULL. */
json_t *json_object_read(const char *body, size_t size, fault *error);

#endif
