#include "meshes/mesh_record.h"

enum { RECORD_BYTES = RECORD_WORDS * sizeof(uint64_t) };

size_t mesh_record_item_size(unsigned kind) {
    if (kind == RECORD_VERTICES) {
        return 3 * sizeof(double);
    }
    return kind == RECORD_CORNERS || kind == RECORD_FACE_SIZES ? sizeof(uint32_t) : 0;
}

static void record_array(buffer *out, record_kind kind, const void *items, size_t count) {
    size_t item_size = mesh_record_item_size(kind);
    size_t most = RECORD_BYTES / item_size;
    for (size_t done = 0; done < count; done += most) {
        size_t some = count - done < most ? count - done : most;
        record *entry = record_begin(out, kind, some, 0);
        if (entry != NULL) {
            /* The items may fill only half of the last word. */
            entry->words[(some * item_size - 1) / sizeof(uint64_t)] = 0;
            memcpy(entry->words, (const char *)items + done * item_size, some * item_size);
        }
    }
}

void record_mesh(buffer *out, const mesh_geometry *geometry) {
    const eb_mesh *mesh = &geometry->mesh;
    size_t size_count = mesh->face_sizes != NULL ? mesh->face_count : 0;
    size_t bytes = mesh->vertex_count * mesh_record_item_size(RECORD_VERTICES) +
                   (geometry->corner_count + size_count) * sizeof(uint32_t);
    /* Each of the three arrays may end with a short record, and with padding. */
    size_t most_records = bytes / (RECORD_BYTES / 2) + 3;
    buffer_room(out, bytes + most_records * (sizeof(record) + sizeof(uint32_t)));
    record_array(out, RECORD_VERTICES, mesh->vertices, mesh->vertex_count);
    record_array(out, RECORD_CORNERS, mesh->indices, geometry->corner_count);
    record_array(out, RECORD_FACE_SIZES, mesh->face_sizes, size_count);
    record_seal(out);
}
