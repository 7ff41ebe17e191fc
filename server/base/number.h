/* Numbers to and from text, exactly, and many times faster than strtod and printf. */
#ifndef SERVER_NUMBER_H
#define SERVER_NUMBER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    /* Longer than the exact decimal form of any double. */
    NUMBER_MAX_LENGTH = 1200,
    /* The room that the writers need. They may overwrite bytes beyond the text that they return. */
    NUMBER_ROOM = 48
};

/* Reads a number in JSON's grammar, rounded to the nearest double or to infinity. Returns where it
 * ends, or NULL if there is none or it is longer than NUMBER_MAX_LENGTH. */
const char *number_read(const char *text, const char *end, double *value);

/* As number_read, for the spellings of data files: also +1, 007, .5, 5. and Fortran's 1D3. mark is
 * the decimal mark, '.' or ','. */
const char *number_read_loose(const char *text, const char *end, char mark, double *value);

/* Reads text that is nothing but decimal digits, whose value is at most limit. */
bool number_read_whole(const char *text, size_t size, uint64_t limit, uint64_t *value);

/* Writes the shortest text that reads back as this finite value. Returns its length. */
size_t number_write(double value, char text[NUMBER_ROOM]);

size_t number_write_whole(uint64_t value, char text[NUMBER_ROOM]);

#endif
