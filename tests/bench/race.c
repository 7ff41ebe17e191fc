#include "bench/race.h"

#include "bench/peer_bullet.h"
#include "bench/remote.h"

enum { FRAMES_A_TURN = 10 };

typedef struct player {
    engine which;
    eb_world *world;
    bullet_peer *bullet;
    subject remote;
    double *times;
} player;

/* Returns the seconds that the frame took. */
static double play(player *self, const level *game, size_t *pairs) {
    double start = seconds_now();
    if (self->world != NULL) {
        eb_tick tick = {game->poses, game->movers, .swept = self->which == ENGINE_LIBRARY_SWEPT};
        eb_tick_result result;
        MUST(eb_world_tick(self->world, &tick, &result, NULL));
        *pairs = result.pairs.count;
    } else if (self->bullet != NULL) {
        *pairs = bullet_peer_tick(self->bullet, game->poses, game->movers);
    } else if (self->which == ENGINE_JSON) {
        return remote_tick_json(&self->remote.http, "default", game, pairs);
    } else {
        return remote_tick(&self->remote.http, "default", game, pairs);
    }
    return seconds_now() - start;
}

static void enter(player *self, const runner *entry, size_t frames) {
    *self = (player){.which = entry->which, .times = must_allocate(frames, sizeof(double))};
    const level *game = &entry->game;
    if (self->which <= ENGINE_LIBRARY_SWEPT) {
        self->world = level_world(game);
    } else if (self->which >= ENGINE_BULLET) {
        self->bullet = bullet_peer_create(game->bodies, game->count, self->which != ENGINE_BULLET);
    } else {
        subject_begin(&self->remote,
                      self->which == ENGINE_UNIX ? "--listen=unix:bench.sock" : NULL);
        self->remote.http.socket_path = self->which == ENGINE_UNIX ? "bench.sock" : NULL;
        remote_post(&self->remote.http, "default", game);
    }
}

static void retire(player *self, runner *entry, size_t frames) {
    entry->seconds = median(self->times + WARM_FRAMES, frames);
    report_time(entry->name, entry->seconds, "pairs in all frames", entry->pairs);
    if (self->world != NULL) {
        entry->visible = (double)eb_world_visible(self->world).count;
        eb_world_destroy(self->world);
    } else if (self->bullet != NULL) {
        bullet_peer_destroy(self->bullet);
    } else {
        subject_end(&self->remote);
    }
    free(self->times);
    level_free(&entry->game);
}

void race(runner *runners, size_t count, size_t frames) {
    size_t total = WARM_FRAMES + frames;
    player *players = must_allocate(count, sizeof(player));
    for (size_t i = 0; i < count; i++) {
        enter(&players[i], &runners[i], total);
    }
    for (size_t first = 0; first < total; first += FRAMES_A_TURN) {
        for (size_t i = 0; i < count; i++) {
            for (size_t frame = first; frame < first + FRAMES_A_TURN && frame < total; frame++) {
                size_t pairs = 0;
                level_step(&runners[i].game);
                players[i].times[frame] = play(&players[i], &runners[i].game, &pairs);
                runners[i].pairs += frame >= WARM_FRAMES ? (double)pairs : 0;
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        retire(&players[i], &runners[i], frames);
    }
    free(players);
}
