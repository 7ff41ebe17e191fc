#include "mesh/gltf_transform.h"

#include "mesh/gltf_file.h"

bool transform_read(reading *self, const json_t *node, transform *own) {
    double matrix[16] = {0};
    double shift[3] = {0};
    double q[4] = {0, 0, 0, 1};
    double scale[3] = {1, 1, 1};
    if (!gltf_numbers(self, node, "matrix", 16, matrix) ||
        !gltf_numbers(self, node, "translation", 3, shift) ||
        !gltf_numbers(self, node, "rotation", 4, q) ||
        !gltf_numbers(self, node, "scale", 3, scale)) {
        return false;
    }
    bool has_matrix = json_object_get(node, "matrix") != NULL;
    /* A quaternion that was rounded to floats is not quite of length 1. */
    double twice = 2 / (q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
    for (size_t i = 0; i < 3; i++) {
        size_t j = (i + 1) % 3;
        size_t k = (i + 2) % 3;
        own->rows[i][i] = (1 - twice * (q[j] * q[j] + q[k] * q[k])) * scale[i];
        own->rows[i][j] = twice * (q[i] * q[j] - q[k] * q[3]) * scale[j];
        own->rows[i][k] = twice * (q[i] * q[k] + q[j] * q[3]) * scale[k];
        own->rows[i][3] = shift[i];
        for (size_t c = 0; has_matrix && c < 4; c++) {
            own->rows[i][c] = matrix[4 * c + i];
        }
    }
    return true;
}

transform transform_compose(const transform *outer, const transform *inner) {
    transform both;
    for (size_t i = 0; i < 3; i++) {
        const double *row = outer->rows[i];
        for (size_t j = 0; j < 4; j++) {
            both.rows[i][j] = row[0] * inner->rows[0][j] + row[1] * inner->rows[1][j] +
                              row[2] * inner->rows[2][j] + (j == 3 ? row[3] : 0);
        }
    }
    return both;
}

bool transform_is_mirror(const transform *place) {
    const double(*m)[4] = place->rows;
    return m[0][0] * (m[1][1] * m[2][2] - m[1][2] * m[2][1]) +
               m[0][1] * (m[1][2] * m[2][0] - m[1][0] * m[2][2]) +
               m[0][2] * (m[1][0] * m[2][1] - m[1][1] * m[2][0]) <
           0;
}
