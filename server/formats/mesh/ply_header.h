/* The header of a PLY file: tables called elements, whose columns are called properties. */
#ifndef SERVER_MESH_PLY_HEADER_H
#define SERVER_MESH_PLY_HEADER_H

#include "lines.h"
#include "scalar.h"

enum { PLY_MAX_ELEMENTS = 64, PLY_MAX_PROPERTIES = 1024 };

typedef enum ply_role {
    PLY_X,
    PLY_Y,
    PLY_Z,
    PLY_LABEL,
    PLY_CORNERS,
    PLY_STRIPS,
    PLY_UNUSED
} ply_role;

typedef struct ply_property {
    scalar type;
    bool is_bool; /* as text it may be a word */
    bool is_list;
    scalar length_type;
    ply_role role;
} ply_property;

typedef struct ply_element {
    char rows[64]; /* what errors call its rows, such as "face rows" */
    uint64_t count;
    ply_property *properties;
    size_t property_count;
    size_t row_size; /* without its lists */
    bool has_lists;
} ply_element;

typedef struct ply_header {
    bool is_binary;
    bool is_big_endian;
    ply_element *vertices;
    ply_element *faces;
    ply_element *strips;
    name_list vertex_names; /* of the properties that could hold labels */
    size_t element_count;
    size_t property_count;
    ply_element elements[PLY_MAX_ELEMENTS];
    ply_property properties[PLY_MAX_PROPERTIES];
} ply_header;

/* Fills a zeroed header, sets the list's dim, and leaves text at the data. */
bool ply_header_read(ply_header *header, reading *self, lines *text);

#endif
