/* The process that decodes one LAZ file. */
#include "cloud/laz_child.h"

#include <laszip/laszip_api.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cloud/laz.h"

const char LAZ_CHILD_VARIABLE[] = "EIGENBOX_INTERNAL_LAZ_POINTS";

/* A twentieth of LASzip's usual speed. */
enum { LEAST_POINTS_A_SECOND = 50000, LEAST_SECONDS = 10 };

static _Noreturn void give_up(const char *reason) {
    (void)fputs(reason != NULL ? reason : "", stderr);
    _exit(EXIT_FAILURE);
}

static rlim_t mapped_bytes(void) {
    char text[64] = "";
    FILE *sizes = fopen("/proc/self/statm", "re");
    if (sizes == NULL || fgets(text, sizeof text, sizes) == NULL) {
        give_up("the decoder cannot read /proc/self/statm");
    }
    (void)fclose(sizes);
    return strtoull(text, NULL, 10) * (rlim_t)sysconf(_SC_PAGESIZE);
}

static void lower_limit(unsigned resource, rlim_t most) {
    struct rlimit limit;
    bool is_set = getrlimit(resource, &limit) == 0;
    if (is_set && most < limit.rlim_cur) {
        is_set = setrlimit(resource, &(struct rlimit){most, most}) == 0;
    }
    if (!is_set) {
        give_up("the decoder cannot set its limits");
    }
}

static void limit_self(uint64_t count) {
    struct stat file;
    if (fstat(STDIN_FILENO, &file) != 0) {
        give_up("the decoder has no file");
    }
    lower_limit(RLIMIT_AS, mapped_bytes() + laz_child_memory((size_t)file.st_size));
    lower_limit(RLIMIT_CPU, LEAST_SECONDS + count / LEAST_POINTS_A_SECOND);
    lower_limit(RLIMIT_CORE, 0);
}

static void require_success(laszip_POINTER reader, laszip_I32 status) {
    if (status != 0) {
        laszip_CHAR *reason = NULL;
        laszip_get_error(reader, &reason);
        give_up(reason);
    }
}

static uint16_t class_byte_of(const laszip_point_struct *point) {
    if (point->extended_point_type) {
        return point->extended_classification;
    }
    return (uint16_t)(point->classification | point->synthetic_flag << 5 |
                      point->keypoint_flag << 6 | point->withheld_flag << 7);
}

static void decode(uint64_t count, bool wants_classes) {
    static las_point points[LAZ_POINTS_A_WRITE];
    laszip_POINTER reader = NULL;
    laszip_point_struct *point = NULL;
    if (laszip_create(&reader) != 0) {
        give_up("LASzip does not start");
    }
    /* LAS 1.4 packs each field apart, so the others need not be decoded. */
    laszip_U32 fields = laszip_DECOMPRESS_SELECTIVE_Z | laszip_DECOMPRESS_SELECTIVE_FLAGS;
    if (wants_classes) {
        fields |= laszip_DECOMPRESS_SELECTIVE_CLASSIFICATION;
    }
    require_success(reader, laszip_decompress_selective(reader, fields));
    require_success(reader, laszip_open_reader(reader, "/proc/self/fd/0", &(laszip_BOOL){0}));
    require_success(reader, laszip_get_point_pointer(reader, &point));
    for (uint64_t left = count; left > 0;) {
        size_t batch = left < LAZ_POINTS_A_WRITE ? (size_t)left : LAZ_POINTS_A_WRITE;
        for (size_t i = 0; i < batch; i++) {
            require_success(reader, laszip_read_point(reader));
            points[i] = (las_point){
                {point->X, point->Y, point->Z}, point->withheld_flag, class_byte_of(point)};
        }
        if (fwrite(points, sizeof *points, batch, stdout) != batch || fflush(stdout) != 0) {
            give_up("the server has stopped reading");
        }
        left -= batch;
    }
}

/* A constructor, so that every program that links the readers can be its own decoder. */
__attribute__((constructor)) static void decode_if_asked(void) {
    const char *asked = getenv(LAZ_CHILD_VARIABLE);
    if (asked != NULL) {
        char *rest = NULL;
        uint64_t count = strtoull(asked, &rest, 10);
        prctl(PR_SET_NAME, "eigenbox-laz");
        limit_self(count);
        decode(count, *rest == 'c');
        _exit(EXIT_SUCCESS);
    }
}
