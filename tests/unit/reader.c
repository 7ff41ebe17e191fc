#include "unit/reader.h"

#include <stdlib.h>

#include "encoding/unwrap.h"

point_list got;
fault cause;
static char *copy;

static void forget(void) {
    point_list_free(&got);
    free(copy);
    copy = NULL;
}

void use_reader(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, forget);
}

bool read_bytes(const char *bytes, size_t size, read_options options) {
    static const char *const fields[] = {"points", "ids", "within", NULL};
    forget();
    copy = must_allocate(size > 0 ? size : 1, 1);
    span body = {memcpy(copy, bytes, size), copy + size};
    buffer owned = {0};
    bool is_raw = format_is_raw(options.format);
    options.fields = fields;
    options.max_unpacked = 4 << 20;
    cause = (fault){0};
    bool read = (is_raw || (unwrap_wide_text(&body, &owned, &cause) &&
                            format_detect(body, &options.format, &cause))) &&
                point_list_read(&got, body, &options, &cause) &&
                (!is_raw || got.dim != 0 || point_list_shape(&got, 3, &cause));
    buffer_free(&owned);
    return read;
}

bool read_text(const char *text, read_options options) {
    return read_bytes(text, strlen(text), options);
}

bool has_points(const double *points, size_t count, size_t dim) {
    bool same = got.count == count && got.dim == dim && got.value_count == count * dim;
    for (size_t i = 0; same && i < count * dim; i++) {
        same = got.values[i] == points[i];
    }
    return same;
}

bool has_warning(const char *words) {
    return got.warnings.size > 0 &&
           memmem(got.warnings.data, got.warnings.size, words, strlen(words)) != NULL;
}

double mesh_volume(void) {
    eb_mesh mesh = point_list_mesh(&got);
    eb_moments *moments = NULL;
    REQUIRE_OK(eb_moments_create(3, &moments));
    REQUIRE_OK(eb_mesh_moments(moments, &mesh, EB_OVER_VOLUME, NULL));
    double volume = eb_moments_weight(moments);
    eb_moments_destroy(moments);
    return volume;
}

void require_read(const char *text, read_options options, const double *points, size_t count,
                  size_t dim) {
    REQUIRE(read_text(text, options), "%s\ngives: %s", text, cause.detail);
    REQUIRE(has_points(points, count, dim), "%s\nis misread, as %zu by %zu", text, got.count,
            got.dim);
}

void require_refused(const char *text, read_options options, const char *words) {
    REQUIRE(!read_text(text, options), "%s\nis read, as %zu by %zu", text, got.count, got.dim);
    REQUIRE(strstr(cause.detail, words) != NULL, "%s\ngives: %s", text, cause.detail);
}
