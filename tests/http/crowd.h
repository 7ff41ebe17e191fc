/* Many bodies on the session's server. */
#ifndef TESTS_CROWD_H
#define TESTS_CROWD_H

#include "http/session.h"

/* Posts unit cubes with the ids from 0 to before count, along x at this spacing. Returns the
 * status. */
long post_row(client *via, const char *world, size_t count, double spacing);

/* Sends a binary tick that puts those cubes in such a row at this y. Returns the status. */
long tick_row(client *via, const char *world, size_t count, double spacing, double y);

/* One of the six words that start a binary reply. */
uint64_t reply_word(const client *via, size_t index);

#endif
