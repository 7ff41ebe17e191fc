/* Other descriptions of a box: its corners and its rotation. */
#include <eigenbox/box.h>

#include "base/util.h"

eb_status eb_box_corners(const eb_box *box, double *corners) {
    size_t dim = box->dim;
    if (dim > EB_LOW_DIM) {
        return EB_INVALID;
    }
    for (size_t corner = 0; corner < (size_t)1 << dim; corner++) {
        for (size_t i = 0; i < dim; i++) {
            double offset = 0;
            for (size_t axis = 0; axis < dim; axis++) {
                double side = (corner >> axis) & 1 ? 1 : -1;
                offset += side * box->half_extents[axis] * box->axes[axis * dim + i];
            }
            corners[corner * dim + i] = box->center[i] + offset;
        }
    }
    return EB_OK;
}

eb_status eb_box_rotation(const eb_box *box, double rotation[4]) {
    if (box->dim != 3) {
        return EB_INVALID;
    }
    const double *x = box->axes;
    const double *y = box->axes + 3;
    const double *z = box->axes + 6;
    /* For the quaternion q, this matrix is 4 q q^T. Every row is a multiple of q, and the row with
     * the largest diagonal entry is the most accurate (Shepperd's method). */
    const double products[4][4] = {{1 + x[0] - y[1] - z[2], x[1] + y[0], x[2] + z[0], y[2] - z[1]},
                                   {x[1] + y[0], 1 - x[0] + y[1] - z[2], y[2] + z[1], z[0] - x[2]},
                                   {x[2] + z[0], y[2] + z[1], 1 - x[0] - y[1] + z[2], x[1] - y[0]},
                                   {y[2] - z[1], z[0] - x[2], x[1] - y[0], 1 + x[0] + y[1] + z[2]}};
    size_t best = 0;
    for (size_t i = 1; i < 4; i++) {
        if (products[i][i] > products[best][best]) {
            best = i;
        }
    }
    const double *row = products[best];
    double length = sqrt(row[0] * row[0] + row[1] * row[1] + row[2] * row[2] + row[3] * row[3]);
    for (size_t i = 0; i < 4; i++) {
        rotation[i] = row[i] / (row[3] < 0 ? -length : length) + 0.0;
    }
    return EB_OK;
}
