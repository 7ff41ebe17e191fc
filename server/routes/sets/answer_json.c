/* Writes answers, which are components and boxes, as JSON. */
#include "json_out.h"
#include "sets/answer.h"

void write_components(buffer *out, const eb_components *components, const components_note *note) {
    size_t dim = components->dim;
    out_number(out, "count", note->count);
    out_number(out, "weight", components->weight);
    out_text(out, "over", note->over);
    if (note->has_hull_dim) {
        out_whole(out, "hull_dim", note->hull_dim);
    }
    out_whole(out, "ddof", note->ddof);
    out_vector(out, "mean", components->mean, dim);
    out_matrix(out, "covariance", components->covariance, dim, dim);
    out_vector(out, "eigenvalues", components->eigenvalues, dim);
    out_vector(out, "explained", components->explained, dim);
    out_matrix(out, "axes", components->axes, dim, dim);
    out_whole(out, "rank", components->rank);
    out_bool(out, "ambiguous", components->ambiguous);
    if (note->has_error_bound) {
        out_number(out, "error_bound", components->error_bound);
    }
}

void write_box_geometry(buffer *out, const eb_box *box) {
    size_t dim = box->dim;
    double rotation[4];
    double corners[8 * 3];
    out_vector(out, "center", box->center, dim);
    out_matrix(out, "axes", box->axes, dim, dim);
    out_vector(out, "half_extents", box->half_extents, dim);
    out_number(out, "volume", box->volume);
    if (eb_box_rotation(box, rotation) == EB_OK) {
        out_vector(out, "rotation", rotation, 4);
    }
    if (eb_box_corners(box, corners) == EB_OK) {
        out_matrix(out, "corners", corners, (size_t)1 << dim, dim);
    }
}

void write_box(buffer *out, const eb_box *box, eb_fit fit, eb_method method, uint64_t count) {
    write_fitted_box(out, box, &(box_query){.options = {.fit = fit, .method = method}}, count);
}
