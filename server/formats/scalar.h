/* Numbers in binary files, at any alignment. The server itself only runs on little-endian machines.
 */
#ifndef SERVER_SCALAR_H
#define SERVER_SCALAR_H

#include "reading.h"

typedef enum scalar_kind { SCALAR_SIGNED, SCALAR_UNSIGNED, SCALAR_REAL } scalar_kind;

typedef struct scalar {
    scalar_kind kind;
    uint8_t size; /* 1, 2, 4 or 8; a real has at least 2 */
    bool is_big_endian;
} scalar;

/* Makes a type from a letter (i, u or f, in either case) and a size in bytes. False if there is no
 * such type. */
bool scalar_named(char letter, uint64_t size, scalar *type);

/* An unsigned little-endian number of 1, 2, 4 or 8 bytes. */
static inline uint64_t whole_at(const char *at, size_t size) {
    /* A copy of a fixed size is one instruction. Each goes to a variable of its own size, because
     * reading 8 bytes of which 4 were just written stalls the processor. */
    if (size == 4) {
        uint32_t bits = 0;
        memcpy(&bits, at, sizeof bits);
        return bits;
    }
    if (size == 8) {
        uint64_t bits = 0;
        memcpy(&bits, at, sizeof bits);
        return bits;
    }
    uint16_t bits = (unsigned char)at[0];
    if (size == 2) {
        memcpy(&bits, at, sizeof bits);
    }
    return bits;
}

double half_to_double(uint64_t bits);

static inline double scalar_at(const char *at, scalar type) {
    unsigned spare = 64 - 8U * type.size;
    uint64_t bits = whole_at(at, type.size);
    if (type.is_big_endian) {
        bits = __builtin_bswap64(bits) >> spare;
    }
    if (type.kind != SCALAR_REAL) {
        return type.kind == SCALAR_UNSIGNED ? (double)bits
                                            : (double)((int64_t)(bits << spare) >> spare);
    }
    double wide = 0;
    float narrow = 0;
    memcpy(&wide, &bits, sizeof wide);
    memcpy(&narrow, &bits, sizeof narrow);
    if (type.size == 2) {
        return half_to_double(bits);
    }
    return type.size == 4 ? narrow : wide;
}

/* Value i is at data + offset + i * stride. */
typedef struct column {
    const char *data;
    size_t offset;
    size_t stride;
    scalar type;
} column;

static inline double column_at(const column *values, size_t row) {
    return scalar_at(values->data + values->offset + row * values->stride, values->type);
}

/* Where a file has its labels. They are numbers, or NumPy's strings of a fixed size. */
typedef struct label_column {
    column values;
    size_t text_size; /* in bytes; 0 for numbers */
    bool is_wide;     /* the strings are UTF-32 */
} label_column;

/* As the functions of labels.h. */
void labels_add_scalar(reading *self, const char *at, scalar type);

/* Adds `count` points, from one column for each coordinate. The caller has checked that the file
 * holds them all. With skips_nan, a point that has a NaN is skipped as a placeholder. labels is
 * used only if the request wants them. */
bool columns_read(reading *self, const column *columns, const label_column *labels, size_t count,
                  bool skips_nan);

#endif
