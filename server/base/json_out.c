#include "json_out.h"

#include <math.h>

#include "number.h"
#include "utf8.h"

static void begin_value(buffer *out, const char *name) {
    if (out->size > 0 && out->data[out->size - 1] != '{' && out->data[out->size - 1] != '[') {
        buffer_add_char(out, ',');
    }
    if (name != NULL) {
        buffer_add_char(out, '"');
        buffer_add_text(out, name);
        buffer_add_text(out, "\":");
    }
}

void out_open(buffer *out, const char *name, char bracket) {
    begin_value(out, name);
    buffer_add_char(out, bracket);
}

void out_null(buffer *out, const char *name) {
    begin_value(out, name);
    buffer_add_text(out, "null");
}

void out_bool(buffer *out, const char *name, bool value) {
    begin_value(out, name);
    buffer_add_text(out, value ? "true" : "false");
}

static void add_digits(buffer *out, uint64_t value) {
    char *room = buffer_room(out, NUMBER_ROOM);
    if (room != NULL) {
        out->size += number_write_whole(value, room);
    }
}

void out_whole(buffer *out, const char *name, uint64_t value) {
    begin_value(out, name);
    add_digits(out, value);
}

void out_integer(buffer *out, const char *name, int64_t value) {
    begin_value(out, name);
    if (value < 0) {
        buffer_add_char(out, '-');
    }
    add_digits(out, value < 0 ? 0 - (uint64_t)value : (uint64_t)value);
}

void out_number(buffer *out, const char *name, double value) {
    if (!isfinite(value)) {
        out_null(out, name);
        return;
    }
    begin_value(out, name);
    char *room = buffer_room(out, NUMBER_ROOM);
    if (room != NULL) {
        out->size += number_write(value, room);
    }
}

void out_text(buffer *out, const char *name, const char *text) {
    static const char hex[] = "0123456789abcdef";
    begin_value(out, name);
    buffer_add_char(out, '"');
    for (const char *end = text + strlen(text); text < end;) {
        uint32_t character = 0;
        size_t length = utf8_decode(text, (size_t)(end - text), &character);
        if (length == 0) {
            buffer_add_text(out, "\\ufffd");
        } else if (character < ' ') {
            buffer_add_text(out, "\\u00");
            buffer_add_char(out, hex[character >> 4]);
            buffer_add_char(out, hex[character & 15]);
        } else {
            if (character == '"' || character == '\\') {
                buffer_add_char(out, '\\');
            }
            buffer_add(out, text, length);
        }
        text += length > 0 ? length : 1;
    }
    buffer_add_char(out, '"');
}

void out_wholes(buffer *out, const char *name, const uint64_t *values, size_t count) {
    out_open(out, name, '[');
    for (size_t i = 0; i < count; i++) {
        out_whole(out, NULL, values[i]);
    }
    out_close(out, ']');
}

void out_vector(buffer *out, const char *name, const double *values, size_t count) {
    out_open(out, name, '[');
    for (size_t i = 0; i < count; i++) {
        out_number(out, NULL, values[i]);
    }
    out_close(out, ']');
}

void out_matrix(buffer *out, const char *name, const double *values, size_t rows, size_t columns) {
    out_open(out, name, '[');
    for (size_t row = 0; row < rows; row++) {
        out_vector(out, NULL, values + row * columns, columns);
    }
    out_close(out, ']');
}
