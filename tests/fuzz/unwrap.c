/* What comes before a reader: forms, gzip, wide text, and finding the format. */
#include "encoding/unwrap.h"

#include "formats.h"
#include "fuzz/fuzz.h"

enum { LIMIT = 1 << 16 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    span body = {(const char *)data, (const char *)data + size};
    buffer owned = {0};
    fault error = {0};
    point_format format = FORMAT_COUNT;
    bool found = (!is_form(body) || unwrap_form(&body, &error)) &&
                 (!is_gzip(body) || unwrap_gzip(&body, &owned, LIMIT, &error)) &&
                 (!is_wide_text(body) || unwrap_wide_text(&body, &owned, &error)) &&
                 format_detect(body, &format, &error);
    INSIST(found ? format < FORMAT_F64 : error.code != FAULT_NONE);
    INSIST(span_size(body) <= 2 * (LIMIT + size));
    buffer_free(&owned);
    return 0;
}
