/* Packs a LAS file with LASzip's own writer. */
#include <laszip/laszip_api.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "support/samples.h"

static void insist(bool holds) {
    if (!holds) {
        abort();
    }
}

/* LASzip opens files by name. */
static int create_file(char name[32]) {
    int file = memfd_create("sample", MFD_CLOEXEC);
    insist(file >= 0);
    (void)snprintf(name, 32, "/proc/self/fd/%d", file);
    return file;
}

static void pack(const char *from, const char *to) {
    laszip_POINTER reader = NULL;
    laszip_POINTER writer = NULL;
    laszip_header_struct *header = NULL;
    laszip_point_struct *point = NULL;
    insist(
        laszip_create(&reader) == 0 && laszip_create(&writer) == 0 &&
        laszip_open_reader(reader, from, &(laszip_BOOL){0}) == 0 &&
        laszip_get_header_pointer(reader, &header) == 0 &&
        laszip_get_point_pointer(reader, &point) == 0 && laszip_set_header(writer, header) == 0 &&
        laszip_request_native_extension(writer, 1) == 0 && laszip_open_writer(writer, to, 1) == 0);
    uint64_t count = header->number_of_point_records + header->extended_number_of_point_records;
    for (uint64_t i = 0; i < count; i++) {
        insist(laszip_read_point(reader) == 0 && laszip_set_point(writer, point) == 0 &&
               laszip_write_point(writer) == 0);
    }
    insist(laszip_close_writer(writer) == 0 && laszip_close_reader(reader) == 0 &&
           laszip_destroy(writer) == 0 && laszip_destroy(reader) == 0);
}

buffer sample_laz(const buffer *las) {
    char names[2][32];
    int plain = create_file(names[0]);
    int packed = create_file(names[1]);
    insist(write(plain, las->data, las->size) == (ssize_t)las->size);
    pack(names[0], names[1]);
    buffer out = {0};
    size_t size = (size_t)lseek(packed, 0, SEEK_END);
    insist(buffer_room(&out, size) != NULL && pread(packed, out.data, size, 0) == (ssize_t)size);
    out.size = size;
    close(plain);
    close(packed);
    return out;
}
