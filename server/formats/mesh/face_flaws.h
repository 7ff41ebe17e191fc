/* A flaw in the faces of a PLY or OFF file does not spoil its points, unless it is a sign that the
 * header's count of vertices is wrong, or that the file is cut off within them. */
#ifndef SERVER_MESH_FACE_FLAWS_H
#define SERVER_MESH_FACE_FLAWS_H

#include "reading.h"

/* Whether the vertices of a text file really end where its header says. It takes the last vertex's
 * line, and the text that follows that line. */
bool text_vertices_are_whole(span last_vertex, span after, uint64_t vertex_count);

/* The reading has failed at something after the vertices. If they are whole, and faces are not
 * wanted, this turns the error into a warning and returns true. */
bool forgive_face_flaw(reading *self, bool vertices_are_whole);

#endif
