#include "meshes/mesh_entry.h"

#include "assertion.h"
#include "bodies/bodies_guard.h"

mesh_entry *mesh_entry_add(bodies_state *state, store_call *call, const char *name, uint64_t serial,
                           fault *error) {
    bodies_enter_as_writer(state, call);
    mesh_entry *mesh = serial != 0 ? monitor_add_mesh(call->store, state, name) : NULL;
    if (mesh != NULL && eb_shape_create(state->bodies, &mesh->owner, &mesh->owner.shape) != EB_OK) {
        monitor_remove_mesh(call->store, state, mesh);
        mesh_entry_free(mesh);
        mesh = NULL;
    }
    if (mesh != NULL) {
        mesh->serial = serial;
    } else {
        fail_no_memory(error);
    }
    monitor_leave_bodies(state, call);
    return mesh;
}

void mesh_entry_publish(bodies_state *state, store_call *call, mesh_entry *mesh,
                        const storage_mesh *row, mesh_geometry *geometry, eb_collider *collider) {
    mesh->log_start = row->log_start;
    mesh->log_end = row->log_end;
    bodies_enter_as_writer(state, call);
    eb_collider *old_collider = eb_collider_retain(eb_shape_collider(mesh->owner.shape));
    eb_shape_assign_collider(mesh->owner.shape, collider);
    mesh_geometry *old_geometry =
        monitor_publish_mesh(call->store, state, mesh, mesh_geometry_retain(geometry));
    monitor_leave_bodies(state, call);
    eb_collider_release(old_collider);
    mesh_geometry_release(old_geometry);
}

void mesh_entry_remove(bodies_state *state, store_call *call, mesh_entry *mesh) {
    bodies_enter_as_writer(state, call);
    EB_ASSERT(eb_shape_bodies(mesh->owner.shape) == 0);
    eb_collider *collider = eb_collider_retain(eb_shape_collider(mesh->owner.shape));
    (void)eb_shape_destroy(mesh->owner.shape);
    monitor_remove_mesh(call->store, state, mesh);
    monitor_leave_bodies(state, call);
    eb_collider_release(collider);
    mesh_entry_free(mesh);
}
