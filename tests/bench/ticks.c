/* Ticks and rays, beside Bullet. */
#include <math.h>

#include "bench/peer_bullet.h"
#include "bench/race.h"

enum { CROWD = 10000, STATICS = 50000, MOVERS = 500, OBSERVERS = 100, FRAMES = 200, RAYS = 1000 };

enum { OURS, TCP, UNIX, BULLET, DEFERRED, SHARED_RUNNERS };

/* Fills in the runners that every race has, and returns the time of the quicker Bullet. */
static double race_bullet(runner *runners, size_t count, level (*make)(void), size_t frames) {
    runners[OURS] = (runner){"Eigenbox, in-process", ENGINE_LIBRARY, .game = make()};
    runners[TCP] = (runner){"Eigenbox, binary over TCP", ENGINE_TCP, .game = make()};
    runners[UNIX] = (runner){"Eigenbox, binary over a unix socket", ENGINE_UNIX, .game = make()};
    runners[BULLET] = (runner){"Bullet", ENGINE_BULLET, .game = make()};
    runners[DEFERRED] = (runner){"Bullet, deferred", ENGINE_BULLET_DEFERRED, .game = make()};
    race(runners, count, frames);
    for (size_t i = 0; i < SHARED_RUNNERS; i++) {
        INSIST(runners[i].pairs == runners[OURS].pairs, "the pairs differ");
    }
    return fmin(runners[BULLET].seconds, runners[DEFERRED].seconds);
}

static level crowd(void) {
    return level_crowd(CROWD, 0);
}

void bench_crowd(const mesh *lion) {
    (void)lion;
    printf("A tick of 10,000 boxes that all move and turn; %d frames\n", FRAMES);
    enum { JSON = SHARED_RUNNERS, SWEPT, LARGE, COUNT };
    runner runners[COUNT] = {
        [JSON] = {"Eigenbox, JSON over TCP", ENGINE_JSON, .game = crowd()},
        [SWEPT] = {"Eigenbox, in-process, swept", ENGINE_LIBRARY_SWEPT, .game = crowd()},
        [LARGE] = {"Eigenbox, in-process, 100,000 boxes", ENGINE_LIBRARY,
                   .game = level_crowd(10 * CROWD, 0)}};
    double bullet = race_bullet(runners, COUNT, crowd, FRAMES);
    double ours = runners[OURS].seconds;
    report_target("in-process, times the quicker Bullet", bullet / ours, AT_LEAST, 8);
    report_target("over TCP, times that Bullet in-process", bullet / runners[TCP].seconds, AT_LEAST,
                  4);
    report_target("time for 100,000, over that for 10,000", runners[LARGE].seconds / ours, AT_MOST,
                  15);
}

static level town(void) {
    return level_town(STATICS, MOVERS, 0);
}

void bench_town(const mesh *lion) {
    (void)lion;
    const size_t frames = 5 * FRAMES;
    printf("A tick of 500 movers among 50,000 static boxes of very mixed sizes; %zu frames\n",
           frames);
    enum { OBSERVED = SHARED_RUNNERS, COUNT };
    runner runners[COUNT] = {[OBSERVED] = {"Eigenbox, in-process, 100 observers", ENGINE_LIBRARY,
                                           .game = level_town(STATICS, MOVERS, OBSERVERS)}};
    double bullet = race_bullet(runners, COUNT, town, frames);
    printf("    each observer sees %.0f bodies\n", runners[OBSERVED].visible / OBSERVERS);
    report_target("in-process, times the quicker Bullet", bullet / runners[OURS].seconds, AT_LEAST,
                  1);
}

static void aim(eb_query *rays, const level *game, rng *random, double length) {
    for (size_t k = 0; k < RAYS; k++) {
        rays[k] = eb_query_defaults(EB_QUERY_RAY);
        eb_ray_query *ray = &rays[k].ray;
        for (size_t i = 0; i < 3; i++) {
            ray->origin[i] = game->size[i] * rng_uniform(random);
            ray->direction[i] = game->size[i] * rng_normal(random);
        }
        double norm = hypot(hypot(ray->direction[0], ray->direction[1]), ray->direction[2]);
        for (size_t i = 0; i < 3; i++) {
            ray->direction[i] /= norm;
        }
        ray->max_distance = length;
    }
}

static double time_rays(eb_world *world, const eb_query *rays, double *hits) {
    const eb_hits *answers = NULL;
    double start = seconds_now();
    MUST(eb_world_query(world, rays, RAYS, &answers, NULL));
    double seconds = seconds_now() - start;
    for (size_t k = 0; k < RAYS; k++) {
        *hits += (double)answers[k].count;
    }
    return seconds;
}

/* New rays in each frame, after its tick, as a game would have them. */
static void race_rays(level game, const char *what, double length) {
    enum { NOW, PAST, PEER, RUNNERS, LAG = 6, BATCHES = 60 };
    static eb_query rays[RAYS];
    double times[RUNNERS][WARM_FRAMES + BATCHES];
    double hits[RUNNERS] = {0};
    rng random = rng_stream(1);
    eb_world *world = level_world(&game);
    bullet_peer *bullet = bullet_peer_create(game.bodies, game.count, false);
    for (size_t frame = 0; frame < WARM_FRAMES + BATCHES; frame++) {
        eb_tick_result result;
        level_step(&game);
        aim(rays, &game, &random, length);
        bullet_peer_tick(bullet, game.poses, game.movers);
        double start = seconds_now();
        hits[PEER] += (double)bullet_peer_rays(bullet, rays, RAYS);
        times[PEER][frame] = seconds_now() - start;
        MUST(eb_world_tick(world, &(eb_tick){.poses = game.poses, game.movers}, &result, NULL));
        times[NOW][frame] = time_rays(world, rays, &hits[NOW]);
        for (size_t k = 0; k < RAYS; k++) {
            rays[k].has_tick = true;
            rays[k].at_tick = fmax((double)result.tick - LAG * rng_uniform(&random), 1);
        }
        times[PAST][frame] = time_rays(world, rays, &hits[PAST]);
    }
    printf("  %s, %.0f units long:\n", what, length);
    const char *const names[] = {"Eigenbox", "Eigenbox, up to 6 ticks ago", "Bullet's rayTest"};
    double medians[RUNNERS];
    for (size_t i = 0; i < RUNNERS; i++) {
        medians[i] = median(times[i] + WARM_FRAMES, BATCHES);
        report_time(names[i], medians[i], "hits in all frames", hits[i]);
    }
    INSIST(hits[NOW] == hits[PEER], "Bullet found other hits");
    report_target("times Bullet's speed", medians[PEER] / medians[NOW], AT_LEAST, 2);
    bullet_peer_destroy(bullet);
    eb_world_destroy(world);
    level_free(&game);
}

void bench_rays(const mesh *lion) {
    (void)lion;
    printf("1,000 rays, with all their hits, in-process\n");
    race_rays(crowd(), "Among the 10,000 movers", 100);
    race_rays(town(), "Among the 50,000 static boxes", 200);
}
