#include "bench/peer_read.h"

#include <string.h>

typedef uint64_t line __attribute__((vector_size(64)));

uint64_t plain_read(const uint64_t *words, size_t count) {
    enum { LINE_WORDS = 8, LINES = 4, AHEAD_WORDS = 1152 };
    line sums[LINES] = {0};
    size_t done = 0;
    for (; done + (size_t)LINES * LINE_WORDS <= count; done += (size_t)LINES * LINE_WORDS) {
        for (size_t i = 0; i < LINES; i++) {
            line next;
            __builtin_prefetch(words + (done + AHEAD_WORDS < count ? done + AHEAD_WORDS : 0) +
                               i * LINE_WORDS);
            memcpy(&next, words + done + i * LINE_WORDS, sizeof next);
            sums[i] ^= next;
        }
    }
    uint64_t result = 0;
    for (size_t i = 0; i < (size_t)LINES * LINE_WORDS; i++) {
        result ^= sums[i / LINE_WORDS][i % LINE_WORDS];
    }
    for (; done < count; done++) {
        result ^= words[done];
    }
    return result;
}
