#include "bodies/bodies_replay.h"

#include <stdlib.h>

#include "bodies/body_record.h"
#include "bodies/follow.h"
#include "ids.h"
#include "monitor.h"
#include "sets/replay.h"

/* For finding a set or a mesh by its serial. The serial is a copy, so that a search need not visit
 * the entries, which lie all over memory. */
typedef struct numbered_source {
    uint64_t serial;
    set_entry *set; /* one of these two is NULL */
    mesh_entry *mesh;
} numbered_source;

typedef struct replay {
    bodies_state *state;
    storage *db;
    store_call call;
    int64_t records;
    buffer scratch;
    buffer bodies;
    /* The tick, pairs and visible pairs of the latest handover. */
    uint64_t handed_tick;
    buffer pairs;
    buffer visible;

    numbered_source *by_serial; /* the world's sets and meshes, sorted */
    size_t source_count;
    /* The shape of bodies whose set or mesh has been deleted. A later record must replace or remove
     * them. */
    eb_shape *orphans;
} replay;

static int compare_serials(const void *left, const void *right) {
    uint64_t a = ((const numbered_source *)left)->serial;
    uint64_t b = ((const numbered_source *)right)->serial;
    return (a > b) - (a < b);
}

static bool sort_sources(replay *run, fault *error) {
    const name_table *sets = &run->state->world->entries;
    const name_table *meshes = &run->state->meshes;
    run->by_serial = malloc((sets->count + meshes->count + 1) * sizeof(numbered_source));
    if (run->by_serial == NULL) {
        return fail_no_memory(error);
    }
    name_cursor at = {0};
    for (set_entry *set = NULL; (set = name_table_next(sets, &at)) != NULL;) {
        run->by_serial[run->source_count++] = (numbered_source){set->committed.serial, set, NULL};
    }
    at = (name_cursor){0};
    for (mesh_entry *mesh = NULL; (mesh = name_table_next(meshes, &at)) != NULL;) {
        run->by_serial[run->source_count++] = (numbered_source){mesh->serial, NULL, mesh};
    }
    qsort(run->by_serial, run->source_count, sizeof(numbered_source), compare_serials);
    return true;
}

static bool follow_set(replay *run, set_entry *set, set_form form, eb_shape **shape, fault *error) {
    *shape = follow_shape(run->state, &run->call, set->name, form);
    if (*shape == NULL) {
        return fail_no_memory(error);
    }
    if (follow_has_begun(*shape)) {
        return true;
    }
    set_shapes shapes;
    eb_status status = follow_compute_shapes(&shapes, set, form);
    if (status == EB_OK) {
        follow_begin(run->state, run->call.store, *shape, set, &shapes);
    }
    set_shapes_release(&shapes);
    return replay_applied(status, error);
}

/* SET_FORMS if the body has no form of a set. */
static set_form stored_form(const stored_body *stored) {
    if (stored->shape == STORED_HULL || stored->shape == STORED_POINTS) {
        return stored->shape == STORED_HULL ? FORM_HULL : FORM_POINTS;
    }
    return stored->shape == STORED_BOX && stored->fit < BOX_FORMS ? stored->fit : SET_FORMS;
}

static bool find_shape(replay *run, const stored_body *stored, eb_shape **shape, fault *error) {
    if (stored->shape <= STORED_CAPSULE && stored->source_serial == 0) {
        return true;
    }
    const numbered_source key = {.serial = stored->source_serial};
    const numbered_source *found =
        bsearch(&key, run->by_serial, run->source_count, sizeof key, compare_serials);
    *shape = run->orphans;
    if (found != NULL && found->mesh != NULL && stored->shape == STORED_MESH) {
        *shape = found->mesh->owner.shape;
    } else if (found != NULL && found->set != NULL && found->set->state.points != NULL &&
               stored_form(stored) != SET_FORMS) {
        return follow_set(run, found->set, stored_form(stored), shape, error);
    }
    return true;
}

static bool put_bodies(replay *run, const record *entry, fault *error) {
    eb_body *bodies = buffer_room(&run->bodies, entry->count * sizeof(eb_body));
    if (bodies == NULL) {
        return fail_no_memory(error);
    }
    for (size_t i = 0; i < entry->count; i++) {
        if (entry->kind == RECORD_POSES) {
            const eb_pose *pose = (const eb_pose *)(const void *)entry->words + i;
            if (eb_world_get(run->state->bodies, pose->id, &bodies[i]) != EB_OK) {
                return replay_damaged(error, "a pose has no body");
            }
            memcpy(bodies[i].position, pose->position, sizeof pose->position);
            memcpy(bodies[i].rotation, pose->rotation, sizeof pose->rotation);
            continue;
        }
        const stored_body *stored = (const stored_body *)(const void *)entry->words + i;
        bodies[i] = body_from_stored(stored);
        if (!find_shape(run, stored, &bodies[i].shape, error)) {
            return false;
        }
    }
    return replay_applied(eb_world_put(run->state->bodies, bodies, entry->count, NULL), error);
}

static bool apply_record(void *context, const void *bytes, size_t size, fault *error) {
    replay *run = context;
    const record *entry = replay_open(&run->scratch, bytes, size, 0, error);
    if (entry == NULL) {
        return false;
    }
    run->records++;
    run->state->log_weight += record_weight(size);
    switch (entry->kind) {
    case RECORD_BODIES:
    case RECORD_SHAPED_BODIES:
    case RECORD_POSES:
        return put_bodies(run, entry, error);
    case RECORD_REMOVE:
        return replay_applied(
            eb_world_remove(run->state->bodies, entry->words, entry->count, EB_MISSING_FAILS, NULL),
            error);
    case RECORD_HANDOVER:
        run->handed_tick = entry->words[0];
        run->pairs.size = 0;
        run->visible.size = 0;
        return true;
    case RECORD_PAIRS:
    case RECORD_VISIBLE:
        buffer_add(entry->kind == RECORD_PAIRS ? &run->pairs : &run->visible, entry->words,
                   entry->count * sizeof(eb_pair));
        return (!run->pairs.failed && !run->visible.failed) || fail_no_memory(error);
    default:
        return replay_damaged(error, "a record is out of place");
    }
}

static bool load(replay *run, fault *error) {
    const storage_bodies_row *row = &run->state->row;
    storage *db = run->db;
    eb_world *bodies = run->state->bodies;
    storage_range log = {row->serial, row->log_start, row->log_end, .world = row->world};
    if (!replay_applied(eb_shape_create(bodies, NULL, &run->orphans), error) ||
        !db->methods->each_record(db, log, apply_record, run, error)) {
        return false;
    }
    if (run->records != row->log_end - row->log_start ||
        (int64_t)eb_world_count(bodies) != row->count) {
        return replay_damaged(error, "records are missing");
    }
    /* A handover counts only if it is of the row's tick. Otherwise another node has gone on from
     * it, and has died since. */
    if (run->handed_tick == (uint64_t)row->tick &&
        !replay_applied(eb_world_restore(bodies, pairs_in(&run->pairs), pairs_in(&run->visible)),
                        error)) {
        return false;
    }
    follow_prune(run->state, run->call.store);
    return eb_shape_destroy(run->orphans) == EB_OK ||
           replay_damaged(error, "a body's set or mesh is missing");
}

static bool fail_in_bodies(const world_entry *world, fault *error) {
    fault_prefix(error, "the bodies of world \"%s\"", world->name);
    return false;
}

bool replay_bodies_row(store *the_store, world_entry *world, const storage_bodies_row *row,
                       fault *error) {
    const int64_t beyond_ticks = INT64_C(1) << 52;
    if (row->serial <= 0 || row->tick < 0 || row->tick >= beyond_ticks || row->log_start < 0 ||
        row->log_start > row->log_end) {
        replay_damaged(error, "its row is out of range");
        return fail_in_bodies(world, error);
    }
    bodies_state *state = monitor_add_bodies(the_store, world, (uint64_t)row->tick);
    if (state == NULL) {
        fail_no_memory(error);
        return fail_in_bodies(world, error);
    }
    state->row = *row;
    return true;
}

bool replay_bodies(store *the_store, storage *db, bodies_state *state, fault *error) {
    /* Nobody else can reach a world that is being loaded, so this call counts as its writer. */
    replay run = {
        .state = state,
        .db = db,
        .call = {.store = the_store, .may_wait = true, .guards = 1, .has_writer_gate = true}};
    bool loaded = sort_sources(&run, error) && load(&run, error);
    free(run.by_serial);
    buffer_free(&run.scratch);
    buffer_free(&run.bodies);
    buffer_free(&run.pairs);
    buffer_free(&run.visible);
    return loaded || fail_in_bodies(state->world, error);
}
