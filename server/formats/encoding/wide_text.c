/* Text in UTF-16 or UTF-32, as PowerShell and Excel's "Unicode Text" write it. */
#include "encoding/unwrap.h"
#include "readers.h"
#include "scalar.h"
#include "utf8.h"

enum { BYTE_ORDER_MARK = 0xFEFF, HIGH_HALF = 0xD800, LOW_HALF = 0xDC00, HALF_RANGE = 0x400 };

static uint32_t unit_at(const char *at, scalar unit) {
    return (uint32_t)scalar_at(at, unit);
}

/* Text without a byte-order mark has to start with plain ASCII. */
static bool is_encoded_as(span text, scalar unit) {
    size_t count = span_size(span_head(text, 64)) / unit.size;
    if (count > 0 && unit_at(text.at, unit) == BYTE_ORDER_MARK) {
        return true;
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t value = unit_at(text.at + i * unit.size, unit);
        if (value > '~' || (value < ' ' && (value < '\t' || value > '\r'))) {
            return false;
        }
    }
    return count >= 2;
}

/* Takes one character, joining a surrogate pair. A lone surrogate is returned as it is. */
static uint32_t take_character(span *text, scalar unit) {
    uint32_t value = unit_at(text->at, unit);
    text->at += unit.size;
    if (value - HIGH_HALF < HALF_RANGE && span_size(*text) >= unit.size &&
        unit_at(text->at, unit) - LOW_HALF < HALF_RANGE) {
        value = 0x10000 + (value - HIGH_HALF) * HALF_RANGE + unit_at(text->at, unit) - LOW_HALF;
        text->at += unit.size;
    }
    return value;
}

/* The type of the text's code units. Its size is 0 if the text is not UTF-16 or UTF-32. */
static scalar encoding_of(span body) {
    static const scalar units[] = {{SCALAR_UNSIGNED, 4, false},
                                   {SCALAR_UNSIGNED, 4, true},
                                   {SCALAR_UNSIGNED, 2, false},
                                   {SCALAR_UNSIGNED, 2, true}};
    for (size_t i = 0; i < sizeof units / sizeof units[0]; i++) {
        if (is_encoded_as(body, units[i])) {
            return units[i];
        }
    }
    return (scalar){0};
}

bool unwrap_wide_text(span *body, buffer *owned, fault *error) {
    scalar unit = encoding_of(*body);
    if (unit.size == 0) {
        return true;
    }
    if (span_size(*body) % unit.size != 0) {
        return FAIL(error, FAULT_INVALID,
                    "the body starts as UTF-%d, but ends within a character: it is cut off, or was "
                    "sent with curl -d and not --data-binary",
                    8 * unit.size);
    }
    buffer out = {0};
    buffer_room(&out, span_size(*body) / unit.size + 1024);
    for (span rest = *body; !span_is_empty(rest);) {
        uint32_t character = take_character(&rest, unit);
        char *room = buffer_room(&out, UTF8_MAX_LENGTH);
        if (room == NULL) {
            buffer_free(&out);
            return fail_no_memory(error);
        }
        if (character != BYTE_ORDER_MARK) {
            out.size += utf8_encode(character, room);
        }
    }
    buffer_free(owned);
    *owned = out;
    *body = (span){out.data, out.data + out.size};
    return true;
}

bool is_wide_text(span body) {
    return encoding_of(body).size != 0 && !is_binary_stl(body);
}
