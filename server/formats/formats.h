/* Turns the body of a request into points and faces. This header is what the routes use;
 * readers.h is the side that each format implements. */
#ifndef SERVER_FORMATS_H
#define SERVER_FORMATS_H

#include <eigenbox/mesh.h>
#include <jansson.h>

#include "buffer.h"
#include "fault.h"
#include "label_table.h"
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

/* The values of ?format=. The list ends with NULL. */
extern const char *const FORMAT_NAMES[FORMAT_COUNT + 1];

static inline bool format_is_raw(point_format format) {
    return format == FORMAT_F64 || format == FORMAT_F32;
}

enum { MAX_ROW_VALUES = 65536 };

/* How many different labels a file may have, and how long each may be in UTF-8. */
enum { MAX_LABELS = 100000, MAX_LABEL_BYTES = 256 };

typedef enum header_use { HEADER_GUESSED, HEADER_ABSENT, HEADER_PRESENT } header_use;

/* An option that is zero is guessed from the body, or is off. */
typedef struct read_options {
    point_format format;
    const char *const *fields; /* the members that a JSON object may have; ends with NULL */
    size_t max_unpacked;       /* the bytes that compression or instances may grow to */
    bool wants_faces;
    bool skip_invalid;
    const char *group_by; /* the column that has the labels */
    /* For tables, arrays and raw rows. */
    size_t dim;
    const char *columns;
    size_t row; /* the number of values in a raw row */
    /* For tables. */
    char separator; /* a space stands for any run of spaces and tabs */
    char decimal;
    header_use header;
} read_options;

/* The points, ids and faces of a body. A zeroed list is empty. Its values may point into the body,
 * so the body must outlive it. */
typedef struct point_list {
    point_format format;
    bool has_points;
    const double *values;
    size_t value_count;
    size_t dim; /* 0 until point_list_shape, where the body does not say */
    size_t count;

    bool has_ids;
    bool ids_are_in_rows; /* each point came with its id, and there was no separate list */
    const eb_id *ids;
    size_t id_count;

    /* With group_by: for each point, the number of its label among the names. */
    const uint32_t *labels;
    label_table label_names;

    size_t face_count;
    buffer indices;
    buffer face_sizes;

    size_t skipped;
    size_t warning_count;
    buffer warnings; /* one after another, each with its NUL */

    json_t *fields; /* the other members of a JSON object, or NULL */
    buffer own_values;
    buffer own_ids;
    buffer own_labels;
} point_list;

/* Finds the format from the bytes. Fails for a format that we know and do not read, and for binary
 * data of no known format. */
bool format_detect(span body, point_format *format, fault *error);

/* People say las for LAZ and gltf for GLB, and the other way round. The bytes tell them apart. */
point_format format_refine(point_format named, span body);

/* The list is to be freed even after a failure. */
bool point_list_read(point_list *list, span body, const read_options *options, fault *error);

/* Checks the points against a dimension. Raw rows do not say theirs, and get this one. */
bool point_list_shape(point_list *list, size_t dim, fault *error);

/* For a request that has no use for ids: treats those in the rows as one more ignored column. */
void point_list_drop_ids(point_list *list);

/* The mesh borrows from the list. Its indices may be out of range, which eb_mesh_measure checks. */
eb_mesh point_list_mesh(const point_list *list);

void point_list_warn(point_list *list, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

void point_list_free(point_list *list);

/* jansson's tree can take 45 times the bytes of its text. This holds ten summaries of dim 256. */
enum { MAX_OBJECT_BYTES = 16 << 20 };

/* Parses a JSON body that holds no long list of points. Returns an object, which the caller
 * releases, or NULL with a fault. */
json_t *json_object_read(const char *body, size_t size, fault *error);

#endif
