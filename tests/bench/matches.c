/* Many small worlds on one server at a steady rate, and what a body costs in memory. */
#include <pthread.h>
#include <time.h>

#include "bench/race.h"
#include "bench/remote.h"

enum { WORLDS = 20, BODIES = 1000, HERTZ = 60, SECONDS = 15, FRAMES = HERTZ * SECONDS };

typedef struct match {
    int number;
    int port;
    double first_frame;
    double *times;
} match;

static void sleep_until(double seconds) {
    struct timespec when = {(time_t)seconds, (long)((seconds - (double)(time_t)seconds) * 1e9)};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &when, NULL);
}

static void *play(void *context) {
    match *self = context;
    char world[32];
    (void)snprintf(world, sizeof world, "match%d", self->number);
    client http;
    client_open(&http, self->port);
    level game = level_crowd(BODIES, self->number);
    remote_post(&http, world, &game);
    double late = 0;
    for (size_t frame = 0; frame < FRAMES; frame++) {
        size_t pairs = 0;
        double due = self->first_frame + (double)frame / HERTZ;
        level_step(&game);
        /* A frame that starts late because of the one before counts that too. */
        late = seconds_now() - due;
        sleep_until(due);
        self->times[frame] = remote_tick(&http, world, &game, &pairs) + (late > 0 ? late : 0);
    }
    level_free(&game);
    client_close(&http);
    return NULL;
}

static void play_all(const char *what, bool in_step) {
    static double times[WORLDS * FRAMES];
    const size_t count = WORLDS * FRAMES;
    match matches[WORLDS];
    pthread_t threads[WORLDS];
    subject run;
    subject_begin(&run, NULL);
    double start = seconds_now() + 1;
    for (int i = 0; i < WORLDS; i++) {
        double phase = in_step ? 0 : (double)i / WORLDS / HERTZ;
        matches[i] = (match){i, run.server.port, start + phase, times + i * FRAMES};
        INSIST(pthread_create(&threads[i], NULL, play, &matches[i]) == 0, "no thread");
    }
    for (int i = 0; i < WORLDS; i++) {
        pthread_join(threads[i], NULL);
    }
    printf("    %-36s %8.3f %8.3f %8.3f\n", what, 1e3 * median(times, count),
           1e3 * percentile(times, count, 99), 1e3 * percentile(times, count, 100));
    subject_end(&run);
}

static void weigh(level game, const char *flag, const char *what) {
    subject run;
    subject_begin(&run, flag);
    must_send(&run.http, "POST", "/v1/worlds/first/tick", "{}", 2);
    size_t baseline = child_memory_bytes(&run.server);
    remote_post(&run.http, "default", &game);
    for (size_t frame = 0, pairs = 0; frame < WARM_FRAMES; frame++) {
        level_step(&game);
        remote_tick(&run.http, "default", &game, &pairs);
    }
    sleep_until(seconds_now() + 1); /* past the last save */
    printf("    %-60s %6.0f\n", what,
           (double)(child_memory_bytes(&run.server) - baseline) / (double)game.count);
    subject_end(&run);
    level_free(&game);
}

void bench_matches(const mesh *lion) {
    (void)lion;
    printf("Milliseconds for a binary tick: 20 worlds of 1,000 movers at 60 Hz, for %d s\n",
           SECONDS);
    printf("    %-36s %8s %8s %8s\n", "", "median", "99%", "worst");
    play_all("frames spread evenly", false);
    play_all("all at the same instant", true);
    printf("  Bytes of the server's memory for each body:\n");
    weigh(level_town(100000, 1000, 0), NULL, "100,000 static, 1,000 moving");
    weigh(level_crowd(100000, 0), "--history=0", "100,000 moving, --history 0");
    weigh(level_crowd(100000, 0), NULL, "100,000 moving, with the default history of 64");
}
