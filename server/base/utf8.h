#ifndef SERVER_UTF8_H
#define SERVER_UTF8_H

#include <stddef.h>
#include <stdint.h>

/* Decodes the first character of size > 0 bytes and returns its length, or 0 if it is not UTF-8. */
size_t utf8_decode(const char *text, size_t size, uint32_t *character);

/* The length of the byte-order mark that text starts with, or 0. */
size_t utf8_mark_length(const char *text, size_t size);

#endif
