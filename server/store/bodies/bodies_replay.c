#include "bodies/bodies_replay.h"

#include <stdlib.h>

#include "bodies/body_record.h"
#include "bodies/follow.h"
#include "ids.h"
#include "sets/replay.h"

/* For finding a set by its serial. The serial is a copy, so that a search need not visit the
 * entries, which lie all over memory. */
typedef struct numbered_set {
    uint64_t serial;
    set_entry *entry;
} numbered_set;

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

    numbered_set *by_serial; /* the world's sets, sorted */
    /* The shape of bodies whose set has been deleted. A later record must replace or remove
     * them. */
    eb_shape *orphans;
} replay;

static int compare_serials(const void *left, const void *right) {
    uint64_t a = ((const numbered_set *)left)->serial;
    uint64_t b = ((const numbered_set *)right)->serial;
    return (a > b) - (a < b);
}

static bool find_shape(replay *run, const stored_body *stored, eb_shape **shape, fault *error) {
    const numbered_set key = {.serial = stored->set_serial};
    const numbered_set *found = bsearch(&key, run->by_serial, run->state->world->entries.count,
                                        sizeof(numbered_set), compare_serials);
    *shape = run->orphans;
    if (found == NULL || found->entry->state.points == NULL || stored->fit >= STORE_FITS) {
        return true;
    }
    *shape = follow_shape(run->state, &run->call, found->entry->name, (eb_fit)stored->fit);
    if (*shape == NULL) {
        return fail_no_memory(error);
    }
    if (follow_is_live(*shape)) {
        return true;
    }
    set_boxes boxes;
    eb_status status = follow_compute_boxes(&boxes, found->entry, fit_of(*shape));
    if (status == EB_OK) {
        follow_begin(run->state, run->call.store, *shape, found->entry, &boxes);
    }
    return replay_applied(status, error);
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
        if (stored->set_serial != 0 && !find_shape(run, stored, &bodies[i].shape, error)) {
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

static bool load(replay *run, const storage_bodies_row *row, fault *error) {
    const name_table *entries = &run->state->world->entries;
    storage *db = run->db;
    eb_world *bodies = run->state->bodies;
    name_cursor at = {0};
    for (size_t i = 0; i < entries->count; i++) {
        set_entry *entry = name_table_next(entries, &at);
        run->by_serial[i] = (numbered_set){entry->committed.serial, entry};
    }
    qsort(run->by_serial, entries->count, sizeof(numbered_set), compare_serials);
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
           replay_damaged(error, "a body's set is missing");
}

bool replay_bodies(store *the_store, storage *db, world_entry *world, const storage_bodies_row *row,
                   fault *error) {
    const int64_t beyond_ticks = INT64_C(1) << 52;
    /* Nobody else can reach a world that is being loaded, so this call counts as its writer. */
    replay run = {
        .db = db,
        .call = {.store = the_store, .may_wait = true, .guards = 1, .has_writer_gate = true}};
    bool loaded = (row->serial > 0 && row->tick >= 0 && row->tick < beyond_ticks &&
                   row->log_start >= 0 && row->log_start <= row->log_end) ||
                  replay_damaged(error, "its row is out of range");
    if (loaded) {
        run.state = world->bodies =
            bodies_state_create(world, the_store->history, (uint64_t)row->tick);
        run.by_serial = malloc((world->entries.count + 1) * sizeof(numbered_set));
        loaded = run.state != NULL && run.by_serial != NULL ? load(&run, row, error)
                                                            : fail_no_memory(error);
    }
    free(run.by_serial);
    buffer_free(&run.scratch);
    buffer_free(&run.bodies);
    buffer_free(&run.pairs);
    buffer_free(&run.visible);
    if (!loaded) {
        fault_prefix(error, "the bodies of world \"%s\"", world->name);
        return false;
    }
    run.state->row = *row;
    return true;
}
