/* ASPRS LAS 1.0 to 1.4, plain or packed as LAZ. Every kind of record starts with x, y and z as
 * scaled integers. */
#include "assertion.h"
#include "cloud/laz.h"
#include "labels.h"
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
    BOUNDS_AT = 179, /* the greatest x, the least x, and so on */
    OLD_HEADER_SIZE = 227,
    WAVEFORMS_START_AT = 227,        /* from 1.3 */
    EXTENDED_RECORDS_START_AT = 235, /* from 1.4, as the rest is */
    COUNT_AT = 247
};

/* LASzip sets either of the record format's top bits. */
enum { COMPRESSED = 0xC0, LEAST_RECORD_SIZE = 20, FIRST_EXTENDED_FORMAT = 6 };

bool is_las(span file) {
    return span_starts(file, "LASF");
}

bool is_laz(span file) {
    return is_las(file) && span_size(file) > RECORD_FORMAT_AT &&
           (file.at[RECORD_FORMAT_AT] & COMPRESSED) != 0;
}

static bool check_header(reading *self, span file) {
    if (!is_las(file)) {
        return FAIL_READING(self, "a LAS file starts with LASF");
    }
    if (span_size(file) < OLD_HEADER_SIZE) {
        return FAIL_CUT_OFF(self, span_size(file), OLD_HEADER_SIZE, "bytes of a LAS header");
    }
    uint64_t header_size = whole_at(file.at + HEADER_SIZE_AT, 2);
    uint64_t start = whole_at(file.at + POINTS_START_AT, 4);
    if (file.at[VERSION_AT] != 1 || header_size < OLD_HEADER_SIZE || start < header_size ||
        whole_at(file.at + RECORD_SIZE_AT, 2) < LEAST_RECORD_SIZE) {
        return FAIL_READING(self, "the header is not one of LAS 1.0 to 1.4");
    }
    return start <= span_size(file) || FAIL_CUT_OFF(self, span_size(file), start, "header bytes");
}

/* A number of 8 bytes that the header has from this minor version on, or else 0. */
static uint64_t later_field(span file, char minor, size_t place) {
    bool is_there =
        file.at[VERSION_AT + 1] >= minor && whole_at(file.at + HEADER_SIZE_AT, 2) >= place + 8;
    return is_there ? whole_at(file.at + place, 8) : 0;
}

static bool is_extended(span file) {
    return ((unsigned char)file.at[RECORD_FORMAT_AT] & ~COMPRESSED) >= FIRST_EXTENDED_FORMAT;
}

static uint64_t count_of(span file) {
    uint64_t count = later_field(file, 4, COUNT_AT);
    return count != 0 ? count : whole_at(file.at + OLD_COUNT_AT, 4);
}

typedef struct las {
    reading *self;
    double scales[3];
    double offsets[3];
    size_t withheld;
    unsigned
        class_bits; /* those of the class byte that are no flags; 0 if classes are not wanted */
} las;

static double real_at(span file, size_t place) {
    return scalar_at(file.at + place, (scalar){SCALAR_REAL, 8, false});
}

static inline bool add_point(las *file, const las_point *record) {
    reading *self = file->self;
    EB_ASSERT(self->list->dim == 3);
    double point[3];
    for (size_t i = 0; i < 3; i++) {
        point[i] = record->steps[i] * file->scales[i] + file->offsets[i];
    }
    file->withheld += record->is_withheld != 0;
    if (!reading_add(self, point)) {
        return reading_reject(self, "point", self->list->count + self->list->skipped + 1);
    }
    if (file->class_bits != 0) {
        labels_add_whole(self, record->class_byte & file->class_bits, false);
    }
    return true;
}

/* From 1.3 on, waveforms and extended records may follow the points. The header says where. */
static uint64_t end_of_points(span file, uint64_t counted_end) {
    const uint64_t starts[] = {later_field(file, 3, WAVEFORMS_START_AT),
                               later_field(file, 4, EXTENDED_RECORDS_START_AT)};
    uint64_t end = span_size(file);
    for (size_t i = 0; i < 2; i++) {
        if (starts[i] >= counted_end && starts[i] < end) {
            end = starts[i];
        }
    }
    return end;
}

static bool read_plain(las *state, span file) {
    enum { FLAGS_AT = 15 };
    reading *self = state->self;
    uint64_t start = whole_at(file.at + POINTS_START_AT, 4);
    size_t record_size = whole_at(file.at + RECORD_SIZE_AT, 2);
    uint64_t count = count_of(file);
    if ((span_size(file) - start) / record_size < count) {
        return FAIL_CUT_OFF(self, (span_size(file) - start) / record_size, count, "points");
    }
    uint64_t counted_end = start + count * record_size;
    size_t surplus = (end_of_points(file, counted_end) - counted_end) / record_size;
    if (surplus > 0) {
        point_list_warn(self->list,
                        "ignored %zu records beyond the %zu points that the header counts", surplus,
                        (size_t)count);
    }
    unsigned withheld_bit = is_extended(file) ? 0x04 : 0x80;
    size_t class_at = is_extended(file) ? FLAGS_AT + 1 : FLAGS_AT;
    for (const char *at = file.at + start; at < file.at + counted_end; at += record_size) {
        las_point record = {.is_withheld = (uint16_t)((unsigned char)at[FLAGS_AT] & withheld_bit),
                            .class_byte = (unsigned char)at[class_at]};
        memcpy(record.steps, at, sizeof record.steps);
        if (!add_point(state, &record)) {
            return false;
        }
    }
    return true;
}

static bool add_points(void *context, const las_point *points, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!add_point(context, &points[i])) {
            return false;
        }
    }
    return true;
}

/* LAZ has no checksum, and damage turns into points that are nowhere near the others. */
static void warn_of_strays(const las *state, span file) {
    point_list *list = state->self->list;
    const double *points = (const double *)(const void *)list->own_values.data;
    double least[3];
    double most[3];
    size_t strays = 0;
    for (size_t i = 0; i < 3; i++) {
        most[i] = real_at(file, BOUNDS_AT + 16 * i) + fabs(state->scales[i]);
        least[i] = real_at(file, BOUNDS_AT + 16 * i + 8) - fabs(state->scales[i]);
    }
    for (size_t row = 0; row < list->count; row++) {
        bool is_stray = false;
        for (size_t i = 0; i < 3; i++) {
            is_stray |= points[3 * row + i] < least[i] || points[3 * row + i] > most[i];
        }
        strays += is_stray;
    }
    if (strays > 0) {
        point_list_warn(
            list, "%zu points are outside the bounds in the header, so the file may be damaged",
            strays);
    }
}

static bool read_packed(las *state, span file) {
    const size_t point_bytes = sizeof(int32_t[3]);
    reading *self = state->self;
    uint64_t count = count_of(file);
    if (count > self->options->max_unpacked / point_bytes) {
        return fail_unpacks_too_far(self->error, self->options->max_unpacked);
    }
    if (!laz_decode(file, count, wants_labels(self), add_points, state, self->error)) {
        return false;
    }
    warn_of_strays(state, file);
    return true;
}

static bool find_classes(las *state, span file) {
    bool has_flags = !is_extended(file) && file.at[VERSION_AT + 1] > 0;
    state->class_bits = has_flags ? 0x1F : 0xFF;
    return is_label_name(state->self, span_of("classification")) ||
           fail_no_label(state->self, "a LAS file", "column of labels",
                         &(name_list){"classification"});
}

bool las_read(reading *self, span file) {
    las state = {.self = self};
    if (!check_header(self, file) || (wants_labels(self) && !find_classes(&state, file))) {
        return false;
    }
    for (size_t i = 0; i < 3; i++) {
        state.scales[i] = real_at(file, SCALES_AT + 8 * i);
        state.offsets[i] = real_at(file, OFFSETS_AT + 8 * i);
    }
    self->list->dim = 3;
    if (!(is_laz(file) ? read_packed(&state, file) : read_plain(&state, file))) {
        return false;
    }
    /* In 1.0 that bit is part of the class. */
    if (state.withheld > 0 && file.at[VERSION_AT + 1] > 0) {
        point_list_warn(
            self->list,
            "%zu points are marked withheld, which means deleted, and were read all the "
            "same; a tool such as PDAL can drop them",
            state.withheld);
    }
    return true;
}
