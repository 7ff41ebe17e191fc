/* The store's monitor, in the textbook sense: each function takes the store's mutex, does one named
 * operation on the shared state, and lets the mutex go. A function that waits lets it go meanwhile.
 *
 * Apart from monitor.c, only log/commit_queue.c and bodies/saver.c take that mutex, each for the
 * queue of its thread. docs/threads.md has the order of all gates and mutexes. */
#ifndef SERVER_MONITOR_H
#define SERVER_MONITOR_H

#include "log/commit_queue.h"

/* The whole store */

/* The totals of commits, and those of the worlds in memory. O(worlds). */
store_totals monitor_count(store *the_store);

int64_t monitor_disk_failed_at(store *the_store);

/* As store_list, from memory. Returns how many names there are. */
size_t monitor_list(store *the_store, list_kind kind, const char *world, const char *after,
                    listed_name *names, size_t limit);

bool monitor_has_world(store *the_store, const char *name);

/* Loading a world */

/* Adds the world, and keeps it until monitor_end_load. NULL with a fault. */
world_entry *monitor_begin_load(store *the_store, const char *name, fault *error);

/* Adds an entry for a set that is about to be loaded. NULL with a fault. */
set_entry *monitor_add_set(store *the_store, world_entry *world, const char *name, fault *error);

/* Makes the world's bodies, unless it has them. NULL if memory runs out. */
bodies_state *monitor_add_bodies(store *the_store, world_entry *world, uint64_t last_tick);

/* Lets everyone see a set that has been loaded. */
void monitor_publish_set(store *the_store, set_entry *entry);

/* Frees the world, unless exists is set or a set has been published in it. */
void monitor_end_load(store *the_store, world_entry *world, bool exists, uint64_t body_count,
                      bool is_loaded);

/* Unloading and dropping a world */

/* Waits for a world's users to leave, and takes it out of the store for the caller to free. NULL
 * if it was not in memory. */
world_entry *monitor_remove_world(store *the_store, const char *name);

/* Shuts new calls out of a world, and waits for its users to leave. Sets *world to NULL if there is
 * nothing to drop. */
bool monitor_begin_drop(store *the_store, const char *name, world_entry **world, fault *error);

/* Commits the job, and takes the world out of the store for the caller to free. If the commit
 * fails, or if job is NULL for lack of memory, it opens the world again and returns false. */
bool monitor_end_drop(store *the_store, world_entry *world, commit_job *job, fault *error);

/* Sets */

/* Enters the gate of a set's entry, making the entry first if the guard_flags say so. Succeeds with
 * *entered NULL if there is no entry and none is to be made. */
bool monitor_enter_set(store_call *call, const char *world, const char *name, unsigned flags,
                       set_entry **entered, fault *error);

/* Inside that gate: waits for the set's jobs to end, if it is stale or must be settled, and then
 * says whether it is stale. In both cases a call that may not wait fails with FAULT_WOULD_BLOCK. */
bool monitor_await_set(store_call *call, set_entry *entry, bool must_settle, bool *is_stale,
                       fault *error);

/* Inside that gate: notes that a stale set has been loaded again. */
void monitor_mark_fresh(store *the_store, set_entry *entry);

/* Inside that gate: submits a JOB_SEND_AHEAD, unless the set has gone stale. Returns whether it has
 * taken the job over. */
bool monitor_send_ahead(store *the_store, commit_job *job);

/* Leaves that gate without having used the set. May free the entry. */
void monitor_leave_set(store_call *call, set_entry *entry);

/* Ends a guard in one step: submits *job, or else the guard's withdrawal; holds the call until what
 * it has seen is committed; and leaves the gate. A job that it takes over is set to NULL. *job is
 * NULL if there is no change to keep. A call that restarts sends no reply, and so is not held. */
void monitor_end_guard(set_guard *guard, commit_job **job, bool restarts);

/* Bodies */

/* Finds or makes a world's bodies, and keeps them in memory until monitor_release_bodies. NULL with
 * a fault. */
bodies_state *monitor_use_bodies(store_call *call, const char *world, fault *error);
void monitor_release_bodies(store *the_store, bodies_state *state);

/* The meshes' gate. The call must have a count of guards, so that it waits and cannot fail. */
void monitor_enter_meshes(bodies_state *state, store_call *call);
void monitor_leave_meshes(bodies_state *state, store_call *call);

/* The writer's gate. Entering fails as gate_enter does. */
bool monitor_enter_writer(bodies_state *state, store_call *call, fault *error);
void monitor_leave_writer(bodies_state *state, store_call *call);

/* The bodies' own gate. Sets *pending to the number of sets that have new shapes for the bodies;
 * the caller applies those with follow_apply_shapes. */
bool monitor_enter_bodies(bodies_state *state, store_call *call, gate_priority priority,
                          size_t *pending, fault *error);
void monitor_leave_bodies(bodies_state *state, store_call *call);

/* Sets that bodies follow */

bool monitor_is_followed(store *the_store, const char *world, const char *name);

/* Adds a name that is not followed yet. NULL if memory runs out. */
followed_set *monitor_add_followed(store *the_store, bodies_state *state, const char *name);

/* Allocates the pending box of a form that is a box, so that posting one cannot fail. False if
 * memory runs out. */
bool monitor_make_room_for_box(store *the_store, followed_set *set, set_form form);

/* Starts following a set in one more form, and posts its shapes as bodies_state_post_shapes. */
void monitor_widen_followed(store *the_store, bodies_state *state, followed_set *set,
                            set_entry *entry, set_form form, set_shapes *shapes);

/* Stops following a set in any but these forms. With none, the caller frees the followed_set. */
void monitor_narrow_followed(store *the_store, bodies_state *state, followed_set *set,
                             unsigned forms);

/* Takes the shapes that have been pending longest, and returns their set. NULL if there are none.
 * shapes->forms has only the forms in which the set is followed now. */
followed_set *monitor_take_shapes(store *the_store, bodies_state *state, set_shapes *shapes);

/* Meshes */

/* Retains and returns a committed mesh's geometry, or returns NULL. */
mesh_geometry *monitor_find_mesh(store *the_store, const char *world, const char *name);

/* Adds an entry without geometry, for a name that has none. NULL if memory runs out. */
mesh_entry *monitor_add_mesh(store *the_store, bodies_state *state, const char *name);

/* Lets everyone see a mesh's geometry, which it takes over. Returns the earlier one, or NULL, for
 * the caller to release. */
mesh_geometry *monitor_publish_mesh(store *the_store, bodies_state *state, mesh_entry *mesh,
                                    mesh_geometry *geometry);

/* Takes an entry out of its table, for the caller to free. */
void monitor_remove_mesh(store *the_store, bodies_state *state, const mesh_entry *mesh);

/* Jobs that a thread waits for itself; see awaited_call */

void monitor_submit_awaited(store *the_store, commit_job *job, awaited_call *awaited,
                            fault *failure);
bool monitor_await(awaited_call *awaited);

#endif
