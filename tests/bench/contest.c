#include "bench/contest.h"

#include <math.h>
#include <string.h>

#include "bench/bench.h"

enum { ROUNDS_A_TURN = 10 };

static const double SECONDS_EACH = 3;

/* Returns the seconds that the round took. The items are copied first, so that they are in the
 * cache, as they are for a game that has just worked them out. */
static double play(const contest *rules, const contestant *who, size_t round, double *answers) {
    size_t bytes = rules->count * rules->item_size;
    void *items = must_allocate(bytes, 1);
    for (size_t i = 0; i < rules->answer_count; i++) {
        answers[i] = INFINITY;
    }
    memcpy(items, (const char *)rules->items + round * bytes, bytes);
    double start = seconds_now();
    who->play(who->state, items, rules->count, answers);
    double seconds = seconds_now() - start;
    free(items);
    return seconds;
}

static void mark(const contest *rules, const double *answers, const double *firsts, score *total) {
    total->rounds++;
    for (size_t i = 0; i < rules->answer_count; i++) {
        total->yes += isfinite(answers[i]) ? 1 : 0;
        if (isinf(answers[i]) && isinf(firsts[i])) {
            total->both_no++;
        } else if (fabs(answers[i] - firsts[i]) <= rules->tolerance) {
            total->both_yes++;
        } else {
            total->differing++;
        }
    }
}

static void report(const contest *rules, const contestant *who, const score *total, bool is_first) {
    char text[160] = "";
    size_t used = 0;
    if (total->rounds < rules->rounds) {
        used = (size_t)snprintf(text, sizeof text, "in its %zu rounds, ", total->rounds);
    }
    if (is_first) {
        report_time(who->name, total->seconds, "yes in all rounds", (double)total->yes);
        return;
    }
    (void)snprintf(text + used, sizeof text - used, "agrees on %zu yes and %zu no, differs on",
                   total->both_yes, total->both_no);
    report_time(who->name, total->seconds, text, (double)total->differing);
}

static bool is_out_of_time(const double *times, size_t played) {
    double seconds = 0;
    for (size_t round = 0; round < played; round++) {
        seconds += times[round];
    }
    return seconds > SECONDS_EACH;
}

void contest_run(const contest *rules, const contestant *field, size_t count, score *scores) {
    size_t rounds = rules->rounds;
    double *times = must_allocate(count * rounds, sizeof(double));
    double *firsts = must_allocate(ROUNDS_A_TURN * rules->answer_count, sizeof(double));
    double *others = must_allocate(rules->answer_count, sizeof(double));
    memset(scores, 0, count * sizeof *scores);
    for (size_t turn = 0; turn < rounds; turn += ROUNDS_A_TURN) {
        for (size_t i = 0; i < count; i++) {
            for (size_t round = turn; round < turn + ROUNDS_A_TURN && round < rounds; round++) {
                if (i > 0 && is_out_of_time(times + i * rounds, scores[i].rounds)) {
                    break;
                }
                double *first = firsts + (round - turn) * rules->answer_count;
                double *answers = i == 0 ? first : others;
                times[i * rounds + round] = play(rules, &field[i], round, answers);
                mark(rules, answers, first, &scores[i]);
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        size_t untimed = scores[i].rounds > rules->warm_rounds ? rules->warm_rounds : 0;
        scores[i].seconds = median(times + i * rounds + untimed, scores[i].rounds - untimed);
        report(rules, &field[i], &scores[i], i == 0);
    }
    free(times);
    free(firsts);
    free(others);
}

double quickest(const score *scores, size_t count) {
    double seconds = INFINITY;
    for (size_t i = 0; i < count; i++) {
        seconds = fmin(scores[i].seconds, seconds);
    }
    return seconds;
}

void contestants_destroy(const contestant *field, size_t count) {
    for (size_t i = 0; i < count; i++) {
        field[i].destroy(field[i].state);
    }
}
