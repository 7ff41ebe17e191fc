#include "meshes/meshes.h"

#include "assertion.h"
#include "bodies/bodies_guard.h"
#include "bodies/bodies_writer.h"
#include "meshes/mesh_entry.h"
#include "meshes/mesh_record.h"

mesh_geometry *meshes_find(store *the_store, const char *world, const char *name, fault *error) {
    mesh_geometry *geometry = monitor_find_mesh(the_store, world, name);
    if (geometry == NULL) {
        fail_no_mesh(error, world, name);
    }
    return geometry;
}

/* Enters the meshes' gate of a world. The call counts as having a guard already, so that it is not
 * parked at the gate: starting again would mean building its mesh's tree again. */
static bodies_state *begin_change(store_call *call, const char *world, fault *error) {
    EB_ASSERT(call->may_wait && call->guards == 0);
    bodies_state *state = monitor_use_bodies(call, world, error);
    if (state != NULL) {
        call->guards++;
        monitor_enter_meshes(state, call);
    }
    return state;
}

static void end_change(bodies_state *state, store_call *call) {
    call->guards--;
    monitor_leave_meshes(state, call);
    monitor_release_bodies(call->store, state);
}

static storage_mesh row_of(const bodies_state *state, const mesh_entry *mesh) {
    return (storage_mesh){.world = state->world->name,
                          .name = mesh->name,
                          .serial = (int64_t)mesh->serial,
                          .log_start = mesh->log_start,
                          .log_end = mesh->log_end};
}

/* Takes the job over, which is NULL if memory has run out. */
static bool commit(store_call *call, commit_job *job, fault *error) {
    if (job == NULL) {
        return fail_no_memory(error);
    }
    awaited_call awaited;
    monitor_submit_awaited(call->store, job, &awaited, error);
    call->has_changed = monitor_await(&awaited);
    return call->has_changed;
}

static mesh_entry *add_entry(bodies_state *state, store_call *call, const char *name,
                             fault *error) {
    if (state->meshes.count >= STORE_MAX_MESHES) {
        fault_set(error, FAULT_NO_SPACE,
                  "there are %d meshes in this world already, which is the limit",
                  STORE_MAX_MESHES);
        return NULL;
    }
    return mesh_entry_add(state, call, name, registry_new_serial(), error);
}

bool meshes_put(store_call *call, const char *world, const char *name, mesh_geometry *geometry,
                eb_collider *collider, bool *is_new, fault *error) {
    buffer records = {0};
    record_mesh(&records, geometry);
    bodies_state *state = begin_change(call, world, error);
    if (state == NULL) {
        buffer_free(&records);
        return false;
    }
    mesh_entry *mesh = name_table_find(&state->meshes, name);
    *is_new = mesh == NULL;
    if (*is_new) {
        mesh = add_entry(state, call, name, error);
    }
    bool done = mesh != NULL;
    if (done) {
        storage_mesh row = row_of(state, mesh);
        row.vertex_count = (int64_t)geometry->info.vertex_count;
        row.face_count = (int64_t)geometry->info.face_count;
        done = commit(call, job_for_mesh(state->world, &row, &records), error);
        if (done) {
            mesh_entry_publish(state, call, mesh, &row, geometry, collider);
        } else if (*is_new) {
            mesh_entry_remove(state, call, mesh);
        }
    }
    end_change(state, call);
    buffer_free(&records);
    return done;
}

/* For the holder of the writer's gate. That gate keeps requests from giving the mesh a body, and
 * is_being_dropped sends ticks that would do so to the same gate. */
static bool drop_unless_used(bodies_state *state, store_call *call, mesh_entry *mesh,
                             fault *error) {
    bodies_enter_as_writer(state, call);
    if (eb_shape_bodies(mesh->owner.shape) > 0) {
        return FAIL(error, FAULT_IN_USE,
                    "mesh \"%s\" is the shape of a body; delete or replace its bodies first",
                    mesh->name);
    }
    mesh->is_being_dropped = true;
    storage_mesh row = row_of(state, mesh);
    if (bodies_save_before_drop(state, call, mesh->needed_save, error) &&
        commit(call, job_for_dropping_mesh(state->world, &row), error)) {
        return true;
    }
    bodies_enter_as_writer(state, call);
    mesh->is_being_dropped = false;
    return false;
}

bool meshes_drop(store_call *call, const char *world, const char *name, fault *error) {
    bodies_state *state = begin_change(call, world, error);
    if (state == NULL) {
        return false;
    }
    mesh_entry *mesh = name_table_find(&state->meshes, name);
    bool done = mesh != NULL ? bodies_begin_writing(call, world, error) != NULL
                             : fail_no_mesh(error, world, name);
    if (done) {
        done = drop_unless_used(state, call, mesh, error);
        bodies_end_writing(state, call);
    }
    if (done) {
        mesh_entry_remove(state, call, mesh);
    }
    end_change(state, call);
    return done;
}
