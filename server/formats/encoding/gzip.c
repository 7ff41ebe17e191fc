/* Unpacks gzip with zlib. Where the size is not known, a first pass only counts the bytes, so that
 * a small file cannot take much memory before it is refused. */
#define ZLIB_CONST
#include <zlib.h>

#include "encoding/unwrap.h"
#include "scalar.h"

enum {
    /* The size in gzip's trailer may be wrong. We believe it up to this many times the packed size.
     */
    BELIEVED_RATIO = 8,
    SCRATCH_SIZE = 64 << 10,
    STEP = 1 << 30, /* zlib counts in 32 bits */
    GZIP_WINDOW = 16 + MAX_WBITS
};

bool is_gzip(span body) {
    return span_starts(body, "\x1F\x8B\x08");
}

static unsigned step_of(size_t size) {
    return size < STEP ? (unsigned)size : STEP;
}

/* Tapes and some tools pad with zeros. */
static bool is_padding(span rest) {
    while (!span_is_empty(rest) && *rest.at == '\0') {
        rest.at++;
    }
    return span_is_empty(rest);
}

/* Fills the room in out, and goes on to count what does not fit. */
static bool inflate_all(z_stream *stream, span packed, buffer *out, size_t limit, size_t *size,
                        fault *error) {
    unsigned char scratch[SCRATCH_SIZE];
    int status = inflateReset(stream);
    for (*size = 0; status == Z_OK && *size <= limit;) {
        bool fits = *size < out->capacity;
        unsigned room = fits ? step_of(out->capacity - *size) : SCRATCH_SIZE;
        stream->next_out = fits ? (unsigned char *)out->data + *size : scratch;
        stream->avail_out = room;
        stream->next_in = (const unsigned char *)packed.at;
        stream->avail_in = step_of(span_size(packed));
        status = inflate(stream, Z_NO_FLUSH);
        packed.at = (const char *)stream->next_in;
        *size += room - stream->avail_out;
        if (status == Z_STREAM_END && !is_padding(packed)) {
            status = inflateReset(stream); /* files that were joined */
        }
    }
    if (*size > limit) {
        return fail_unpacks_too_far(error, limit);
    }
    if (status == Z_MEM_ERROR) {
        return fail_no_memory(error);
    }
    return status == Z_STREAM_END ||
           FAIL(error, FAULT_INVALID,
                "the gzip data is %s (%s); curl needs --data-binary for a file, not -d",
                status == Z_BUF_ERROR ? "cut off" : "damaged",
                stream->msg != NULL ? stream->msg : "it has no end");
}

static bool make_room(buffer *out, size_t size, fault *error) {
    buffer_free(out);
    return buffer_room(out, size) != NULL || fail_no_memory(error);
}

bool unwrap_gzip(span *body, buffer *owned, size_t limit, fault *error) {
    z_stream stream = {0};
    if (!is_gzip(*body)) {
        return FAIL(error, FAULT_INVALID, "the body is not gzip, as its Content-Encoding says");
    }
    if (inflateInit2(&stream, GZIP_WINDOW) != Z_OK) {
        return fail_no_memory(error);
    }
    size_t size = span_size(*body) >= 4 ? whole_at(body->end - 4, 4) : 0;
    if (size > limit || size > BELIEVED_RATIO * span_size(*body)) {
        size = 0;
    }
    buffer out = {0};
    bool done =
        make_room(&out, size, error) && inflate_all(&stream, *body, &out, limit, &size, error) &&
        (size <= out.capacity ||
         (make_room(&out, size, error) && inflate_all(&stream, *body, &out, limit, &size, error)));
    inflateEnd(&stream);
    if (!done) {
        buffer_free(&out);
        return false;
    }
    buffer_free(owned);
    *owned = out;
    *body = (span){out.data, out.data + size};
    return true;
}
