/* ASPRS LAS 1.0 to 1.4. Every kind of record starts with x, y and z as scaled integers. */
#include "readers.h"
#include "scalar.h"

/* Places in the public header block. */
enum {
    VERSION_AT = 24,
    HEADER_SIZE_AT = 94,
    POINTS_START_AT = 96,
    RECORD_FORMAT_AT = 104,
    RECORD_SIZE_AT = 105,
    OLD_COUNT_AT = 107,
    SCALES_AT = 131,
    OFFSETS_AT = 155,
    OLD_HEADER_SIZE = 227,
    COUNT_AT = 247, /* from 1.4 */
    HEADER_SIZE = 375
};

/* LASzip sets either of the record format's top bits. */
enum { COMPRESSED = 0xC0, LEAST_RECORD_SIZE = 20 };

bool is_las(span file) {
    return span_starts(file, "LASF");
}

static bool check_header(reading *self, span file) {
    if (!is_las(file)) {
        return FAIL_READING(self, "a LAS file starts with LASF");
    }
    if (span_size(file) < OLD_HEADER_SIZE) {
        return FAIL_CUT_OFF(self, span_size(file), OLD_HEADER_SIZE, "bytes of a LAS header");
    }
    if (whole_at(file.at + RECORD_FORMAT_AT, 1) & COMPRESSED && file.at[VERSION_AT] == 1) {
        return FAIL(self->error, FAULT_UNSUPPORTED_FORMAT,
                    "the body is LAZ, which is not read; unpack it to LAS, as with laszip or "
                    "pdal translate");
    }
    uint64_t header_size = whole_at(file.at + HEADER_SIZE_AT, 2);
    uint64_t start = whole_at(file.at + POINTS_START_AT, 4);
    if (file.at[VERSION_AT] != 1 || header_size < OLD_HEADER_SIZE || start < header_size ||
        whole_at(file.at + RECORD_SIZE_AT, 2) < LEAST_RECORD_SIZE) {
        return FAIL_READING(self, "the header is not one of LAS 1.0 to 1.4");
    }
    return start <= span_size(file) || FAIL_CUT_OFF(self, span_size(file), start, "header bytes");
}

static uint64_t count_of(span file) {
    bool is_long =
        file.at[VERSION_AT + 1] >= 4 && whole_at(file.at + HEADER_SIZE_AT, 2) >= HEADER_SIZE;
    uint64_t count = is_long ? whole_at(file.at + COUNT_AT, 8) : 0;
    return count != 0 ? count : whole_at(file.at + OLD_COUNT_AT, 4);
}

bool las_read(reading *self, span file) {
    const scalar real = {SCALAR_REAL, 8, false};
    const scalar whole = {SCALAR_SIGNED, 4, false};
    if (!check_header(self, file)) {
        return false;
    }
    span records = {file.at + whole_at(file.at + POINTS_START_AT, 4), file.end};
    size_t record_size = whole_at(file.at + RECORD_SIZE_AT, 2);
    uint64_t count = count_of(file);
    if (span_size(records) / record_size < count) {
        return FAIL_CUT_OFF(self, span_size(records) / record_size, count, "points");
    }
    /* From 1.3 other records may follow the points, so only before that is a surplus sure. */
    if (span_size(records) / record_size > count && (count == 0 || file.at[VERSION_AT + 1] < 3)) {
        point_list_warn(self->list, "ignored %zu bytes beyond what the header counts",
                        span_size(records) - count * record_size);
    }
    self->list->dim = 3;
    for (size_t row = 0; row < count; row++) {
        double point[3] = {0};
        for (size_t i = 0; i < 3; i++) {
            double scaled = scalar_at(records.at + row * record_size + 4 * i, whole) *
                            scalar_at(file.at + SCALES_AT + 8 * i, real);
            point[i] = scaled + scalar_at(file.at + OFFSETS_AT + 8 * i, real);
        }
        if (!reading_add(self, point) && !reading_reject(self, "point", row + 1)) {
            return false;
        }
    }
    return true;
}
