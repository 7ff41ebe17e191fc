/* Decoding, encoding and repairing UTF-8. */
#ifndef SERVER_UTF8_H
#define SERVER_UTF8_H

#include <stddef.h>
#include <stdint.h>

#include "span.h"

enum { UTF8_MAX_LENGTH = 4 };

/* Decodes the first character of text, whose size is above 0. Returns its length in bytes, or 0 if
 * it is not valid UTF-8. */
size_t utf8_decode(const char *text, size_t size, uint32_t *character);

/* Returns the length in bytes. A value that is not a Unicode scalar value becomes U+FFFD. */
size_t utf8_encode(uint32_t character, char text[UTF8_MAX_LENGTH]);

/* Copies as much of text as fits in size bytes, as UTF-8 with a NUL. A byte that is not UTF-8 is
 * taken for Latin-1, and a control character becomes a space. */
void utf8_from_any(span text, char *copy, size_t size);

/* The length of the byte-order mark that text starts with, or 0. */
size_t utf8_mark_length(const char *text, size_t size);

#endif
