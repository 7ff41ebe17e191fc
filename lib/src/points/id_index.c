#include "points/id_index.h"

#include <string.h>

#include "base/assertion.h"
#include "base/util.h"

enum {
    WIDTH = 32,
    /* Enough levels for 2^32 entries, at WIDTH / 2 to a node. */
    MAX_LEVELS = 9
};

typedef struct index_node {
    eb_id keys[WIDTH];      /* above the leaves: the least key of each child but the first */
    uint32_t values[WIDTH]; /* slots in leaves, else children */
    uint32_t count;
    uint32_t next; /* the next node on the same level, or EB_NONE */
} index_node;

static index_node *node_at(const eb_id_index *index, uint32_t number) {
    return (index_node *)index->nodes.items + number;
}

/* The most nodes that so many entries or fewer can take, in whatever order they come. */
static size_t nodes_for(size_t entries) {
    return entries <= WIDTH ? 1 : entries / (WIDTH / 2 - 1) + MAX_LEVELS;
}

bool eb_id_index_reserve(eb_id_index *index, size_t more) {
    return eb_array_reserve(&index->nodes, nodes_for(index->entries + more), sizeof(index_node));
}

static uint32_t new_node(eb_id_index *index) {
    EB_ASSERT(index->used < index->nodes.capacity);
    index_node *node = node_at(index, index->used);
    node->count = 0;
    node->next = EB_NONE;
    return index->used++;
}

/* The first place, from start on, whose key is id or above. */
static uint32_t first_not_below(const index_node *node, uint32_t start, eb_id id) {
    uint32_t place = start;
    for (uint32_t i = start; i < node->count; i++) {
        /* Counting has no branch to mispredict, unlike a binary search. */
        place += node->keys[i] < id;
    }
    return place;
}

static uint32_t child_place(const index_node *node, eb_id id) {
    return first_not_below(node, 1, id + 1) - 1;
}

static void insert_at(index_node *node, uint32_t place, eb_id key, uint32_t value) {
    EB_ASSERT(place <= node->count && node->count < WIDTH);
    size_t later = node->count - place;
    memmove(node->keys + place + 1, node->keys + place, later * sizeof(eb_id));
    memmove(node->values + place + 1, node->values + place, later * sizeof(uint32_t));
    node->keys[place] = key;
    node->values[place] = value;
    node->count++;
}

/* Splits the full child at a place of parent, to make room for id. */
static void split_child(eb_id_index *index, index_node *parent, uint32_t place, eb_id id) {
    uint32_t number = new_node(index);
    index_node *left = node_at(index, parent->values[place]);
    index_node *right = node_at(index, number);
    /* With ascending ids, an even split would leave every node half empty for good. */
    bool appending = left->next == EB_NONE && id > left->keys[WIDTH - 1];
    left->count = appending ? WIDTH - 1 : WIDTH / 2;
    right->count = WIDTH - left->count;
    memcpy(right->keys, left->keys + left->count, right->count * sizeof(eb_id));
    memcpy(right->values, left->values + left->count, right->count * sizeof(uint32_t));
    right->next = left->next;
    left->next = number;
    insert_at(parent, place + 1, right->keys[0], number);
}

void eb_id_index_put(eb_id_index *index, eb_id id, uint32_t slot) {
    if (index->used == 0) {
        index->root = new_node(index);
    }
    /* An overwrite must split nothing, so that the number of entries alone bounds the number of
     * nodes. */
    eb_id_cursor found = eb_id_index_seek(index, id);
    index_node *node = node_at(index, found.node);
    if (found.place < node->count && node->keys[found.place] == id) {
        node->values[found.place] = slot;
        return;
    }
    /* Full nodes are split on the way down, so a parent always has room for one more child. */
    if (node_at(index, index->root)->count == WIDTH) {
        uint32_t top = new_node(index);
        insert_at(node_at(index, top), 0, 0, index->root);
        index->root = top;
        index->height++;
    }
    node = node_at(index, index->root);
    for (uint32_t level = index->height; level > 0; level--) {
        uint32_t place = child_place(node, id);
        if (node_at(index, node->values[place])->count == WIDTH) {
            split_child(index, node, place, id);
            if (id >= node->keys[place + 1]) {
                place++;
            }
        }
        node = node_at(index, node->values[place]);
    }
    insert_at(node, first_not_below(node, 0, id), id, slot);
    index->entries++;
}

eb_id_cursor eb_id_index_seek(const eb_id_index *index, eb_id first) {
    if (index->used == 0 || first > EB_MAX_ID) {
        return (eb_id_cursor){EB_NONE, 0};
    }
    uint32_t number = index->root;
    for (uint32_t level = index->height; level > 0; level--) {
        const index_node *node = node_at(index, number);
        number = node->values[child_place(node, first)];
    }
    return (eb_id_cursor){number, first_not_below(node_at(index, number), 0, first)};
}

uint32_t eb_id_index_next(const eb_id_index *index, eb_id_cursor *cursor) {
    while (cursor->node != EB_NONE) {
        const index_node *node = node_at(index, cursor->node);
        if (cursor->place < node->count) {
            return node->values[cursor->place++];
        }
        *cursor = (eb_id_cursor){node->next, 0};
    }
    return EB_NONE;
}

void eb_id_index_reset(eb_id_index *index) {
    *index = (eb_id_index){.nodes = index->nodes};
}

void eb_id_index_shrink(eb_id_index *index) {
    size_t nodes = index->entries > 0 ? nodes_for(index->entries) : 0;
    eb_array_shrink(&index->nodes, nodes, sizeof(index_node));
}
