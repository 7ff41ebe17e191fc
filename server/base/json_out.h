/* Writes JSON straight into a buffer, since building a jansson tree for a box would cost more than
 * computing the box. The functions add commas themselves. name is the member's name, or NULL inside
 * an array and at the top level. */
#ifndef SERVER_JSON_OUT_H
#define SERVER_JSON_OUT_H

#include <stdint.h>

#include "buffer.h"

/* bracket is '{' or '['. */
void out_open(buffer *out, const char *name, char bracket);

static inline void out_close(buffer *out, char bracket) {
    buffer_add_char(out, bracket);
}

void out_null(buffer *out, const char *name);
void out_bool(buffer *out, const char *name, bool value);
void out_whole(buffer *out, const char *name, uint64_t value);
void out_integer(buffer *out, const char *name, int64_t value);

/* Writes null if the value is not finite. */
void out_number(buffer *out, const char *name, double value);

/* Bytes that are not UTF-8 become U+FFFD. */
void out_text(buffer *out, const char *name, const char *text);

void out_wholes(buffer *out, const char *name, const uint64_t *values, size_t count);
void out_vector(buffer *out, const char *name, const double *values, size_t count);
void out_matrix(buffer *out, const char *name, const double *values, size_t rows, size_t columns);

#endif
