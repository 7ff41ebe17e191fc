/* A span is a view of borrowed bytes, which need not end with a NUL. */
#ifndef SERVER_SPAN_H
#define SERVER_SPAN_H

#include <stdbool.h>
#include <string.h>
#include <strings.h>

typedef struct span {
    const char *at;
    const char *end;
} span;

static inline span span_of(const char *text) {
    return (span){text, text + strlen(text)};
}

static inline size_t span_size(span text) {
    return (size_t)(text.end - text.at);
}

static inline bool span_is_empty(span text) {
    return text.at == text.end;
}

/* The first bytes, or all if there are fewer. */
static inline span span_head(span text, size_t size) {
    return (span){text.at, size < span_size(text) ? text.at + size : text.end};
}

static inline bool span_starts(span text, const char *start) {
    return span_size(text) >= strlen(start) && memcmp(text.at, start, strlen(start)) == 0;
}

static inline bool span_has(span text, char byte) {
    return !span_is_empty(text) && memchr(text.at, byte, span_size(text)) != NULL;
}

/* Where words first occur, or NULL. */
static inline const char *span_find(span text, const char *words) {
    return memmem(text.at, span_size(text), words, strlen(words));
}

static inline bool span_equals(span a, span b) {
    return span_size(a) == span_size(b) && memcmp(a.at, b.at, span_size(a)) == 0;
}

/* These two ignore the case of letters. words ends with NULL. */
static inline bool span_is(span text, const char *word) {
    return span_size(text) == strlen(word) && strncasecmp(text.at, word, strlen(word)) == 0;
}

static inline bool span_is_one_of(span text, const char *const *words) {
    while (*words != NULL && !span_is(text, *words)) {
        words++;
    }
    return *words != NULL;
}

/* The arguments for a "%.*s" that quotes the first 40 bytes of a span. */
#define SHOWN(text) (int)span_size(span_head(text, 40)), (text).at

#endif
