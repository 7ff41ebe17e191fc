#ifndef BENCH_PEER_READ_H
#define BENCH_PEER_READ_H

#include <stddef.h>
#include <stdint.h>

/* Reads memory as fast as this processor can, and returns the exclusive or of its words. */
uint64_t plain_read(const uint64_t *words, size_t count);

#endif
