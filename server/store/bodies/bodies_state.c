#include "bodies/bodies_state.h"

#include <stdlib.h>

scene *scene_create(struct world_entry *world, size_t history, uint64_t last_tick) {
    eb_world_options options = eb_world_defaults();
    options.history = history;
    options.last_tick = last_tick;
    scene *made = calloc(1, sizeof *made);
    if (made == NULL || eb_world_create(&options, &made->bodies) != EB_OK) {
        free(made);
        return NULL;
    }
    made->world = world;
    TAILQ_INIT(&made->news);
    made->reserved = last_tick;
    return made;
}

void scene_free(scene *stage) {
    if (stage == NULL) {
        return;
    }
    name_table_free(&stage->followers, free);
    eb_world_destroy(stage->bodies);
    free(stage);
}

void scene_hear(scene *stage, const char *set, const set_outline *outline) {
    follower *listener = name_table_find(&stage->followers, set);
    if (listener == NULL) {
        return; /* its last body has gone meanwhile */
    }
    listener->news = *outline;
    if (!listener->has_news) {
        TAILQ_INSERT_TAIL(&stage->news, listener, with_news);
        stage->news_count++;
        listener->has_news = true;
    }
}
