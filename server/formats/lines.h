/* Text as lines and words. A line ends with LF, CR LF or CR. */
#ifndef SERVER_LINES_H
#define SERVER_LINES_H

#include "number.h"
#include "reading.h"

typedef struct lines {
    span rest;
    size_t number; /* of the last line that was taken, from 1 */
    /* Where the next LF and CR are. Most files have only one of the two, and the search for the
     * other must not start again at each line. */
    const char *next_lf;
    const char *next_cr;
} lines;

/* The file's lines, after any byte-order mark. */
lines lines_of(span file);

/* The same, and without the NULs and the Ctrl-Z that some programs put at the end of text. */
lines lines_of_text(span file);

bool lines_next(lines *text, span *line);

/* The next line that holds anything, without its comment from a #. */
bool lines_next_filled(lines *text, span *line);

bool has_line_end(span file);

/* A file is text if control characters are rare near its start. */
bool is_text(span file);

/* The first place of the byte, or else the end of the text. This tests eight bytes at a time,
 * because memchr is slow to start for text as short as a line or a cell. */
static inline const char *find_or_end(span text, char byte) {
    const uint64_t each = UINT64_C(0x0101010101010101);
    for (uint64_t word = 0; span_size(text) >= sizeof word; text.at += sizeof word) {
        memcpy(&word, text.at, sizeof word);
        word ^= each * (unsigned char)byte;
        uint64_t zeros = (word - each) & ~word & each << 7;
        if (zeros != 0) {
            return text.at + __builtin_ctzll(zeros) / 8;
        }
    }
    while (text.at < text.end && *text.at != byte) {
        text.at++;
    }
    return text.at;
}

/* Steps past these bytes, if the text starts with them. */
static inline bool span_take(span *text, const char *start) {
    bool found = span_starts(*text, start);
    if (found) {
        text->at += strlen(start);
    }
    return found;
}

static inline bool is_blank(char byte) {
    return byte == ' ' || byte == '\t' || byte == '\f' || byte == '\v';
}

static inline void skip_blanks(span *line) {
    while (line->at < line->end && is_blank(*line->at)) {
        line->at++;
    }
}

/* Takes the next word off the line. At the line's end, the word is empty. */
static inline span word_next(span *line) {
    skip_blanks(line);
    span word = {line->at, line->at};
    while (word.end < line->end && !is_blank(*word.end)) {
        word.end++;
    }
    line->at = word.end;
    return word;
}

bool word_whole(reading *self, span *line, uint64_t *value);

/* Whether the word spells a NaN or an infinity, as some C library prints them. */
bool word_is_not_finite(span word, double *value);

/* The slow path of word_number. */
bool word_odd_number(reading *self, span *line, double *value);

/* Takes a number off the line. That may be nan or inf, or have the decimal comma of a program that
 * followed its locale. */
static inline bool word_number(reading *self, span *line, double *value) {
    skip_blanks(line);
    const char *after = number_read_loose(line->at, line->end, '.', value);
    if (after == NULL || (after < line->end && !is_blank(*after))) {
        return word_odd_number(self, line, value);
    }
    line->at = after;
    return true;
}

bool word_numbers(reading *self, span *line, size_t count, double *values);

/* Warns, once for a file, if the line with this number has another word. */
void words_end(reading *self, span line, size_t number);

#endif
