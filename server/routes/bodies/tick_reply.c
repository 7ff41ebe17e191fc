#include "bodies/tick_reply.h"

#include "json_out.h"
#include "number.h"

/* A tick may have millions of pairs, so this reserves room once for each and bypasses json_out. */
void write_pairs(buffer *out, const char *name, eb_pairs pairs) {
    out_open(out, name, '[');
    for (size_t i = 0; i < pairs.count; i++) {
        char *start = buffer_room(out, 2 * NUMBER_ROOM);
        if (start == NULL) {
            return;
        }
        char *at = start;
        if (i > 0) {
            *at++ = ',';
        }
        *at++ = '[';
        at += number_write_whole(pairs.items[i].a, at);
        *at++ = ',';
        at += number_write_whole(pairs.items[i].b, at);
        *at++ = ']';
        out->size += (size_t)(at - start);
    }
    out_close(out, ']');
}

static void write_contacts(buffer *out, const eb_contact *contacts, size_t count) {
    out_open(out, "points", '[');
    for (size_t i = 0; i < count; i++) {
        out_vector(out, NULL, contacts[i].point, 3);
    }
    out_close(out, ']');
    out_open(out, "normals", '[');
    for (size_t i = 0; i < count; i++) {
        out_vector(out, NULL, contacts[i].normal, 3);
    }
    out_close(out, ']');
    out_open(out, "parts", '[');
    for (size_t i = 0; i < count; i++) {
        if (contacts[i].part == EB_NO_ID) {
            out_null(out, NULL);
        } else {
            out_whole(out, NULL, contacts[i].part);
        }
    }
    out_close(out, ']');
}

static void write_hits(buffer *out, const eb_query *query, const eb_hits *hits) {
    out_open(out, NULL, '{');
    out_open(out, "ids", '[');
    for (size_t i = 0; i < hits->count; i++) {
        out_whole(out, NULL, hits->ids[i]);
    }
    out_close(out, ']');
    if (hits->distances != NULL) {
        out_vector(out, "distances", hits->distances, hits->count);
    }
    if (query->details) {
        write_contacts(out, hits->contacts, hits->count);
    }
    if (query->clamp) {
        out_number(out, "at_tick", hits->at_tick);
    }
    out_close(out, '}');
}

void write_query_results(buffer *out, const eb_tick *asked, const eb_hits *results) {
    out_open(out, "results", '[');
    for (size_t i = 0; i < asked->query_count; i++) {
        write_hits(out, &asked->queries[i], &results[i]);
    }
    out_close(out, ']');
}

static void write_changes(buffer *out, const eb_tick_result *result, bool with_pairs) {
    out_whole(out, "tick", result->tick);
    if (with_pairs) {
        write_pairs(out, "pairs", result->pairs);
    }
    write_pairs(out, "began", result->began);
    write_pairs(out, "ended", result->ended);
    write_pairs(out, "entered", result->entered);
    write_pairs(out, "left", result->left);
}

void write_tick_json(buffer *out, const eb_tick *asked, const eb_tick_result *result,
                     bool with_pairs) {
    out_open(out, NULL, '{');
    write_changes(out, result, with_pairs);
    write_query_results(out, asked, result->answers);
    buffer_add_text(out, "}\n");
}

void write_tick_binary(buffer *out, const eb_tick_result *result, bool with_pairs) {
    enum { LISTS = 5 };
    const eb_pairs lists[LISTS] = {with_pairs ? result->pairs : (eb_pairs){0}, result->began,
                                   result->ended, result->entered, result->left};
    uint64_t header[1 + LISTS] = {result->tick};
    size_t total = 0;
    for (size_t i = 0; i < LISTS; i++) {
        header[1 + i] = lists[i].count;
        total += lists[i].count;
    }
    buffer_room(out, sizeof header + total * sizeof(eb_pair));
    buffer_add(out, header, sizeof header);
    for (size_t i = 0; i < LISTS; i++) {
        buffer_add(out, lists[i].items, lists[i].count * sizeof(eb_pair));
    }
}

void write_tick_event(buffer *out, const eb_tick_result *result) {
    if (result->began.count + result->ended.count + result->entered.count + result->left.count ==
        0) {
        return;
    }
    char number[NUMBER_ROOM];
    buffer_add_text(out, "event: tick\nid: ");
    buffer_add(out, number, number_write_whole(result->tick, number));
    buffer_add_text(out, "\ndata: {");
    write_changes(out, result, false);
    buffer_add_text(out, "}\n\n");
}
