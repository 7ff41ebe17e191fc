#include "meshes/mesh_replay.h"

#include "meshes/mesh_entry.h"
#include "meshes/mesh_record.h"
#include "monitor.h"
#include "sets/replay.h"

/* The arrays are in the order of their kinds of record. */
enum { VERTICES, CORNERS, FACE_SIZES, ARRAYS };

typedef struct replay {
    int64_t records; /* read so far */
    buffer scratch;
    buffer arrays[ARRAYS];
} replay;

static bool gather(void *context, const void *bytes, size_t size, fault *error) {
    replay *run = context;
    const record *entry = replay_open(&run->scratch, bytes, size, 0, error);
    if (entry == NULL) {
        return false;
    }
    size_t item_size = mesh_record_item_size(entry->kind);
    if (item_size == 0) {
        return replay_damaged(error, "a record is out of place");
    }
    buffer *array = &run->arrays[entry->kind - RECORD_VERTICES];
    buffer_add(array, entry->words, entry->count * item_size);
    run->records++;
    return !array->failed || fail_no_memory(error);
}

/* Checks the arrays against the row and against each other. The library checks the indices. */
static mesh_geometry *assemble(const replay *run, const storage_mesh *row, fault *error) {
    const buffer *arrays = run->arrays;
    size_t corners = arrays[CORNERS].size / sizeof(uint32_t);
    size_t sizes = arrays[FACE_SIZES].size / sizeof(uint32_t);
    eb_mesh mesh = {.dim = 3,
                    .vertices = (const double *)(const void *)arrays[VERTICES].data,
                    .vertex_count = arrays[VERTICES].size / mesh_record_item_size(RECORD_VERTICES),
                    .indices = (const uint32_t *)(const void *)arrays[CORNERS].data,
                    .face_sizes = (const uint32_t *)(const void *)arrays[FACE_SIZES].data,
                    .face_count = sizes > 0 ? sizes : corners / 3};
    if (run->records != row->log_end - row->log_start ||
        (int64_t)mesh.vertex_count != row->vertex_count ||
        (int64_t)mesh.face_count != row->face_count || mesh_count_corners(&mesh) != corners) {
        replay_damaged(error, "records are missing");
        return NULL;
    }
    mesh_geometry *geometry = mesh_geometry_copy(&mesh);
    if (geometry == NULL) {
        fail_no_memory(error);
    }
    return geometry;
}

static mesh_geometry *read_geometry(storage *db, const storage_mesh *row, fault *error) {
    if (row->serial <= 0 || row->log_start < 0 || row->log_start > row->log_end) {
        replay_damaged(error, "its row is out of range");
        return NULL;
    }
    replay run = {0};
    storage_range log = {row->serial, row->log_start, row->log_end, .world = row->world};
    mesh_geometry *geometry =
        db->methods->each_record(db, log, gather, &run, error) ? assemble(&run, row, error) : NULL;
    buffer_free(&run.scratch);
    for (size_t i = 0; i < ARRAYS; i++) {
        buffer_free(&run.arrays[i]);
    }
    return geometry;
}

static bool add_mesh(store *the_store, world_entry *world, const storage_mesh *row,
                     mesh_geometry *geometry, eb_collider *collider, fault *error) {
    /* Nobody else can reach a world that is being loaded, so this needs no meshes' gate. */
    store_call call = {.store = the_store, .may_wait = true, .guards = 1};
    bodies_state *state = monitor_add_bodies(the_store, world, 0);
    if (state == NULL) {
        return fail_no_memory(error);
    }
    mesh_entry *mesh = mesh_entry_add(state, &call, row->name, (uint64_t)row->serial, error);
    if (mesh != NULL) {
        mesh_entry_publish(state, &call, mesh, row, geometry, collider);
    }
    return mesh != NULL;
}

bool replay_mesh(store *the_store, storage *db, world_entry *world, const storage_mesh *row,
                 fault *error) {
    eb_collider *collider = NULL;
    mesh_geometry *geometry = read_geometry(db, row, error);
    bool loaded = geometry != NULL &&
                  replay_applied(mesh_geometry_build(geometry, &collider, NULL), error) &&
                  add_mesh(the_store, world, row, geometry, collider, error);
    eb_collider_release(collider);
    mesh_geometry_release(geometry);
    if (!loaded) {
        fault_prefix(error, "mesh \"%s\" of world \"%s\"", row->name, row->world);
    }
    return loaded;
}
