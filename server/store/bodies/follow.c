#include "bodies/follow.h"

#include <stdlib.h>

#include "call.h"

/* Needs the store's lock. */
static void clear_news(scene *stage, follower *set) {
    if (set->has_news) {
        TAILQ_REMOVE(&stage->news, set, with_news);
        stage->news_count--;
        set->has_news = false;
    }
}

/* One set at a time, since its bodies may be many and the store's lock is everyone's. */
static bool apply_news(scene *stage, store *sets) {
    set_outline outline;
    mutex_lock(&sets->lock);
    follower *set = TAILQ_FIRST(&stage->news);
    if (set != NULL) {
        outline = set->news;
        clear_news(stage, set);
    }
    mutex_unlock(&sets->lock);
    for (unsigned fit = 0; set != NULL && fit < STORE_FITS; fit++) {
        set->count = outline.count;
        if (set->fits[fit].shape != NULL && (outline.fits >> fit & 1) != 0) {
            (void)eb_shape_assign(set->fits[fit].shape,
                                  outline.count > 0 ? &outline.boxes[fit] : NULL);
        }
    }
    return set != NULL;
}

static bool enter_as(scene *stage, store_call *call, gate_rank rank, fault *error) {
    store *sets = call->store;
    mutex_lock(&sets->lock);
    bool entered = gate_enter(&stage->gate, call, rank, error);
    /* Only the news so far, oldest first: sets that change without a pause must not keep it here.
     */
    size_t left = entered ? stage->news_count : 0;
    mutex_unlock(&sets->lock);
    while (left > 0 && apply_news(stage, sets)) {
        left--;
    }
    return entered;
}

bool scene_enter(scene *stage, store_call *call, fault *error) {
    return enter_as(stage, call, gate_rank_of(call), error);
}

void scene_enter_surely(scene *stage, store_call *call) {
    fault error;
    (void)enter_as(stage, call, RANK_TICK, &error);
}

bool scene_enter_writer(scene *stage, store_call *call, fault *error) {
    mutex_lock(&call->store->lock);
    bool entered = gate_enter(&stage->writer, call, gate_rank_of(call), error);
    mutex_unlock(&call->store->lock);
    return entered;
}

void scene_leave(store *sets, gate *way) {
    mutex_lock(&sets->lock);
    store_call *released = gate_leave(way);
    mutex_unlock(&sets->lock);
    calls_release(released);
}

static void suspect(scene *stage, follower *set) {
    if (!set->is_suspect) {
        set->is_suspect = true;
        set->next_suspect = stage->suspects;
        stage->suspects = set;
    }
}

void follow_suspect(scene *stage, const eb_shape *shape) {
    if (shape != NULL) {
        suspect(stage, follower_of(shape));
    }
}

eb_shape *follow_shape(scene *stage, store_call *call, const char *name, eb_fit fit) {
    follower *set = name_table_find(&stage->followers, name);
    if (set == NULL) {
        mutex_lock(&call->store->lock);
        set = name_table_make(&stage->followers, sizeof *set, name);
        mutex_unlock(&call->store->lock);
    }
    if (set == NULL) {
        return NULL;
    }
    suspect(stage, set);
    followed_fit *use = &set->fits[fit];
    if (use->shape == NULL) {
        scene_enter_surely(stage, call);
        use->set = set;
        (void)eb_shape_create(stage->bodies, use, &use->shape);
        scene_leave(call->store, &stage->gate);
    }
    return use->shape;
}

bool follow_is_live(const eb_shape *shape) {
    const set_entry *entry = follower_of(shape)->entry;
    return entry != NULL && (entry->followed_fits >> fit_of(shape) & 1) != 0;
}

void follow_begin(scene *stage, store *sets, const eb_shape *shape, set_entry *entry,
                  const set_outline *outline) {
    follower *set = follower_of(shape);
    set->serial = entry->state.info.serial;
    set->entry = entry;
    entry->followed_fits |= (unsigned char)(1U << fit_of(shape));
    mutex_lock(&sets->lock);
    scene_hear(stage, set->name, outline);
    mutex_unlock(&sets->lock);
}

void follow_sweep(scene *stage, store *sets) {
    for (follower *set = stage->suspects; set != NULL; set = stage->suspects) {
        stage->suspects = set->next_suspect;
        set->is_suspect = false;
        if (set->pins > 0) {
            continue;
        }
        unsigned used = 0;
        for (unsigned fit = 0; fit < STORE_FITS; fit++) {
            eb_shape **shape = &set->fits[fit].shape;
            *shape = eb_shape_destroy(*shape) == EB_IN_USE ? *shape : NULL;
            used |= *shape != NULL ? 1U << fit : 0;
        }
        mutex_lock(&sets->lock);
        if (set->entry != NULL) {
            set->entry->followed_fits &= (unsigned char)used;
        }
        if (used == 0) {
            clear_news(stage, set);
            name_table_remove(&stage->followers, set->name);
            free(set);
        }
        mutex_unlock(&sets->lock);
    }
}
