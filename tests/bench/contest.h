/* Several engines answer the same rounds of poses or queries, and their answers are compared. */
#ifndef BENCH_CONTEST_H
#define BENCH_CONTEST_H

#include <eigenbox/tick.h>

#ifdef __cplusplus
extern "C" {
#endif

/* An answer is the distance of a hit, or 0 for a touch. Each starts as infinity, which means no. */
typedef void round_player(void *state, const void *items, size_t count, double *answers);

/* Where the answer for two bodies a < b is, in a contest that has one for each pair. */
static inline size_t pair_place(size_t a, size_t b) {
    return b * (b - 1) / 2 + a;
}

typedef struct contestant {
    const char *name;
    void *state;
    round_player *play;
    void (*destroy)(void *state);
} contestant;

typedef struct contest {
    const void *items; /* of all rounds, one round after another */
    size_t item_size;
    size_t count; /* of items in a round */
    size_t answer_count;
    size_t rounds;
    size_t warm_rounds; /* the first of those, which are not timed */
    double tolerance;   /* by which two distances may differ and still agree */
} contest;

/* The counts are over all rounds played, and compare with the first contestant. */
typedef struct score {
    double seconds; /* a round, in the median */
    size_t rounds;
    size_t yes;
    size_t both_yes;
    size_t both_no;
    size_t differing;
} score;

/* Plays all rounds, and prints and writes a score for each contestant. They take turns of some
 * rounds, so that a busy spell of the machine hits them all. Any but the first drops out
 * once it has used a few seconds. */
void contest_run(const contest *rules, const contestant *field, size_t count, score *scores);

double quickest(const score *scores, size_t count);
void contestants_destroy(const contestant *field, size_t count);

#ifdef __cplusplus
}

/* Enters a C++ object that has play(items, count, answers), and takes it over. */
template <typename Item, typename Peer> contestant contestant_of(const char *name, Peer *peer) {
    return {name, peer,
            [](void *state, const void *items, size_t count, double *answers) {
                static_cast<Peer *>(state)->play(static_cast<const Item *>(items), count, answers);
            },
            [](void *state) { delete static_cast<Peer *>(state); }};
}
#endif

#endif
