/* Text as lines and words. A line ends with LF, CR LF or CR. */
#ifndef SERVER_LINES_H
#define SERVER_LINES_H

#include "number.h"
#include "reading.h"

typedef struct lines {
    span rest;
    size_t number; /* of the last line that was taken, from 1 */
    /* Remembered, since a file may have only one kind. */
    const char *next_lf;
    const char *next_cr;
} lines;

/* Without a byte-order mark. */
lines lines_of(span file);

/* The same, and without the NULs and the Ctrl-Z that some programs put at the end of text. */
lines lines_of_text(span file);

bool lines_next(lines *text, span *line);

/* The next line that holds anything, without its comment from a #. */
bool lines_next_filled(lines *text, span *line);

bool has_line_end(span file);

/* Judged by how rare control characters are near its start. */
bool is_text(span file);

/* Where the byte first is, or the end. Eight at a time: for a line or a cell, memchr is slow to
 * start. */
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

static inline bool is_blank(char byte) {
    return byte == ' ' || byte == '\t' || byte == '\f' || byte == '\v';
}

static inline void skip_blanks(span *line) {
    while (line->at < line->end && is_blank(*line->at)) {
        line->at++;
    }
}

/* Takes a word off the line. It is empty at the end. */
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

bool word_odd_number(reading *self, span *line, double *value);

/* Also takes nan and inf, and the decimal comma of a program that followed its locale. */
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
