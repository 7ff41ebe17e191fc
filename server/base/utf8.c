#include "utf8.h"

#include <string.h>

#include "assertion.h"

size_t utf8_decode(const char *text, size_t size, uint32_t *character) {
    /* By length: a smaller value has a shorter encoding, and is invalid in this one. */
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    EB_ASSERT(size > 0);
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80) {
        *character = bytes[0];
        return 1;
    }
    size_t length = 2 + (size_t)(bytes[0] >= 0xE0) + (size_t)(bytes[0] >= 0xF0);
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8 || length > size) {
        return 0;
    }
    uint32_t value = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        value = value << 6 | (bytes[i] & 0x3FU);
    }
    if (value < least[length] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF)) {
        return 0;
    }
    *character = value;
    return length;
}

size_t utf8_encode(uint32_t character, char text[UTF8_MAX_LENGTH]) {
    if (character > 0x10FFFF || (character >= 0xD800 && character <= 0xDFFF)) {
        character = 0xFFFD;
    }
    size_t length = 1 + (size_t)(character >= 0x80) + (size_t)(character >= 0x800) +
                    (size_t)(character >= 0x10000);
    for (size_t i = length - 1; i > 0; i--) {
        text[i] = (char)(0x80 | (character & 0x3F));
        character >>= 6;
    }
    text[0] = (char)(length == 1 ? character : 0xFF00U >> length | character);
    return length;
}

void utf8_from_any(span text, char *copy, size_t size) {
    size_t used = 0;
    while (!span_is_empty(text) && used + UTF8_MAX_LENGTH < size) {
        uint32_t character = (unsigned char)*text.at;
        size_t length = utf8_decode(text.at, span_size(text), &character);
        text.at += length > 0 ? length : 1;
        used += utf8_encode(character < ' ' ? ' ' : character, copy + used);
    }
    copy[used] = '\0';
}

size_t utf8_mark_length(const char *text, size_t size) {
    return size >= 3 && memcmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
}
