#include "meshes/mesh_upload.h"

#include <inttypes.h>

#include "sets/upload.h"

/* Makes the checks that need no copy of the mesh, so that a refusal is quick. */
static bool check_size(const eb_mesh *mesh, point_format format, fault *error) {
    if (mesh->face_count == 0) {
        return FAIL(error, FAULT_INVALID,
                    "a mesh needs faces, and this %s body has none; post bare points to a set, and "
                    "give its body \"shape\": \"hull\" or \"points\"",
                    FORMAT_NAMES[format]);
    }
    if (mesh->vertex_count == 0) {
        return FAIL(error, FAULT_INVALID, "the mesh has faces, but no vertices");
    }
    if (mesh->dim != 3) {
        return FAIL(error, FAULT_INVALID, "a mesh's vertices need 3 coordinates, not %zu",
                    mesh->dim);
    }
    if (mesh->vertex_count > MESH_MAX_VERTICES) {
        return FAIL(error, FAULT_TOO_LARGE, "the mesh has %zu vertices, and may have at most %d",
                    mesh->vertex_count, MESH_MAX_VERTICES);
    }
    for (size_t i = 0; mesh->face_sizes != NULL && i < mesh->face_count; i++) {
        if (mesh->face_sizes[i] < 3 || mesh->face_sizes[i] > EB_MAX_FACE_CORNERS) {
            fault_set(error, FAULT_INVALID,
                      "it has %" PRIu32 " corners, and a face may have 3 to %d",
                      mesh->face_sizes[i], EB_MAX_FACE_CORNERS);
            return fail_in_item(error, "faces", i, EB_NO_ID);
        }
    }
    size_t triangles = mesh_count_corners(mesh) - 2 * mesh->face_count;
    return triangles <= EB_MAX_TRIANGLES ||
           FAIL(
               error, FAULT_TOO_LARGE,
               "the mesh's faces make %zu triangles, and it may have at most %d; store it in parts",
               triangles, EB_MAX_TRIANGLES);
}

static bool build(uploaded_mesh *mesh, fault *error) {
    eb_mesh_flaw flaw = {0};
    eb_status status = mesh_geometry_build(mesh->geometry, &mesh->collider, &flaw);
    if (status == EB_BAD_INDEX) {
        return fail_bad_index(error, &mesh->geometry->mesh, &flaw);
    }
    if (status == EB_TOO_MANY_TESTS) {
        fault_set(error, FAULT_TOO_LARGE,
                  "the faces up to this one are too intricate to cut into triangles; post them as "
                  "triangles");
        return fail_in_item(error, "faces", flaw.face, EB_NO_ID);
    }
    return succeeded(status, error);
}

bool uploaded_mesh_read(context *ctx, uploaded_mesh *mesh) {
    if (ctx->request->body_size == 0) {
        return FAIL(ctx->error, FAULT_INVALID,
                    "the body is empty; send JSON with \"vertices\" and \"faces\", or a mesh file");
    }
    point_list list = {0};
    bool is_read = upload_mesh(ctx, &list);
    eb_mesh posted = point_list_mesh(&list);
    if (is_read && check_size(&posted, list.format, ctx->error)) {
        mesh->geometry = mesh_geometry_copy(&posted);
        if (mesh->geometry == NULL) {
            fail_no_memory(ctx->error);
        }
    }
    point_list_free(&list); /* before the tree takes its memory */
    return mesh->geometry != NULL && build(mesh, ctx->error);
}

void uploaded_mesh_free(uploaded_mesh *mesh) {
    mesh_geometry_release(mesh->geometry);
    eb_collider_release(mesh->collider);
}
