#include "mesh/gltf_embedded.h"

#include <stdlib.h>

#include "number.h"

#define SCHEME "data:"

typedef struct embedded_uri {
    span text;
    buffer bytes;
} embedded_uri;

static size_t count_uris(const gltf_embedded *self) {
    return self->uris.size / sizeof(embedded_uri);
}

/* From after a string's opening quote to its closing one, or to the end. */
static const char *find_closing_quote(span text) {
    for (const char *from = text.at, *quote; from < text.end; from = quote + 1) {
        quote = memchr(from, '"', (size_t)(text.end - from));
        if (quote == NULL) {
            break;
        }
        const char *escapes = quote;
        while (escapes > from && escapes[-1] == '\\') {
            escapes--;
        }
        if ((quote - escapes) % 2 == 0) {
            return quote;
        }
    }
    return text.end;
}

bool gltf_embedded_cut(gltf_embedded *self, span text, size_t limit, buffer *json) {
    while (!span_is_empty(text) && json->size <= limit && !json->failed) {
        const char *quote = memchr(text.at, '"', span_size(text));
        span content = {quote != NULL ? quote + 1 : text.end, text.end};
        content.end = find_closing_quote(content);
        span kept = {text.at, span_starts(content, SCHEME) ? content.at : content.end};
        buffer_add(json, kept.at, span_size(span_head(kept, limit + 1)));
        if (kept.end != content.end) {
            char number[NUMBER_ROOM];
            buffer_add_text(json, SCHEME);
            buffer_add(json, number, number_write_whole(count_uris(self), number));
            buffer_add(&self->uris, &(embedded_uri){.text = content}, sizeof(embedded_uri));
        }
        text.at = content.end;
        if (!span_is_empty(text)) {
            buffer_add_char(json, *text.at++);
        }
    }
    return !json->failed && !self->uris.failed;
}

static embedded_uri *find_uri(const gltf_embedded *self, const char *mark) {
    span text = span_of(mark);
    uint64_t index = 0;
    if (!span_starts(text, SCHEME) ||
        !number_read_whole(mark + strlen(SCHEME), span_size(text) - strlen(SCHEME), UINT32_MAX,
                           &index) ||
        index >= count_uris(self)) {
        return NULL;
    }
    return (embedded_uri *)(void *)self->uris.data + index;
}

bool gltf_embedded_is_mark(const gltf_embedded *self, const char *uri) {
    return find_uri(self, uri) != NULL;
}

/* Takes a character of a JSON string, after its backslash. Writers escape the slash, the plus and
 * the equals sign, and some break their lines. Those give a space. */
static unsigned char take_escaped(span *text) {
    char letter = (char)(span_is_empty(*text) ? '\0' : *text->at++);
    if (letter == 'u' && span_size(*text) >= 4 && span_starts(*text, "00")) {
        const char digits[] = {text->at[2], text->at[3], '\0'};
        text->at += 4;
        return (unsigned char)strtoul(digits, NULL, 16);
    }
    if (letter == 'n' || letter == 'r') {
        return ' ';
    }
    return letter == '/' ? '/' : '\0';
}

/* Up to the padding, or whatever else is no digit; the accessors' bounds catch damage. */
static size_t decode_base64(span text, char *out) {
    enum { NO_DIGIT = 64 };
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    unsigned char values[256];
    memset(values, NO_DIGIT, sizeof values);
    for (unsigned i = 0; i < NO_DIGIT; i++) {
        values[(unsigned char)digits[i]] = (unsigned char)i;
    }
    values['-'] = values['+']; /* the alphabet for URLs */
    values['_'] = values['/'];
    size_t size = 0;
    uint32_t bits = 0;
    for (unsigned held = 0; !span_is_empty(text);) {
        unsigned char byte = (unsigned char)*text.at++;
        if (byte == '\\') {
            byte = take_escaped(&text);
        }
        if (values[byte] == NO_DIGIT) {
            if (byte == ' ') {
                continue;
            }
            break;
        }
        bits = bits << 6 | values[byte];
        held += 6;
        if (held >= 8) {
            held -= 8;
            out[size++] = (char)(bits >> held);
        }
    }
    return size;
}

bool gltf_embedded_bytes(gltf_embedded *self, const char *mark, span *bytes) {
    static const char start[] = ";base64,";
    embedded_uri *uri = find_uri(self, mark);
    if (uri->bytes.data == NULL) {
        const char *found = span_find(uri->text, start);
        span text = {found != NULL ? found + strlen(start) : uri->text.end, uri->text.end};
        char *room = buffer_room(&uri->bytes, span_size(text) / 4 * 3 + 3);
        if (room == NULL) {
            return false;
        }
        uri->bytes.size = decode_base64(text, room);
    }
    *bytes = (span){uri->bytes.data, uri->bytes.data + uri->bytes.size};
    return true;
}

void gltf_embedded_free(gltf_embedded *self) {
    embedded_uri *uris = (embedded_uri *)(void *)self->uris.data;
    for (size_t i = 0; i < count_uris(self); i++) {
        buffer_free(&uris[i].bytes);
    }
    buffer_free(&self->uris);
}
