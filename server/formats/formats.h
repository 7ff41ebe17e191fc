/* From the bytes of a request to points, and from points to a file. */
#ifndef SERVER_FORMATS_H
#define SERVER_FORMATS_H

#include <eigenbox/mesh.h>
#include <jansson.h>

#include "buffer.h"
#include "fault.h"

typedef enum point_format { FORMAT_JSON, FORMAT_F64, FORMAT_F32 } point_format;

/* What a body holds. Zeroed, it is empty. It may borrow from the body. */
typedef struct point_list {
    bool has_points;
    const double *values;
    size_t value_count;
    size_t dim; /* 0 until point_list_shape, where the body does not say */
    size_t count;

    bool has_ids;
    const eb_id *ids;
    size_t id_count;

    json_t *fields; /* the other members of a JSON object, or NULL */
    buffer own_values;
    buffer own_ids;
} point_list;

/* Reads a body, which is aligned for doubles. fields ends with NULL, and lists the members that a
 * JSON object may have. The list is to be freed even after a failure. */
bool point_list_read(point_list *list, point_format format, const char *body, size_t size,
                     const char *const *fields, fault *error);

/* Settles the dimension, and checks the points against it. */
bool point_list_shape(point_list *list, size_t dim, fault *error);

void point_list_free(point_list *list);

/* Zeroed, it is empty. */
typedef struct mesh_list {
    eb_mesh mesh;
    buffer vertices;
    buffer indices;
    buffer face_sizes;
} mesh_list;

/* Checks its form, and not its indices. The list is to be freed even after a failure. */
bool mesh_list_read(mesh_list *list, const char *body, size_t size, fault *error);
void mesh_list_free(mesh_list *list);

/* Any other JSON: an object, which the caller releases, or NULL. */
json_t *json_object_read(const char *body, size_t size, fault *error);

void csv_write_header(buffer *out, size_t dim);
void csv_write_rows(buffer *out, size_t dim, const eb_id *ids, const double *points, size_t count);

#endif
