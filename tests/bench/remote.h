/* A level on a server. */
#ifndef BENCH_REMOTE_H
#define BENCH_REMOTE_H

#include "bench/level.h"
#include "bench/subject.h"

void remote_post(client *http, const char *world, const level *game);

/* Both return the seconds of the round trip. Writing and reading JSON is the game's, and is not
 * timed. */
double remote_tick(client *http, const char *world, const level *game, size_t *pairs);
double remote_tick_json(client *http, const char *world, const level *game, size_t *pairs);

#endif
