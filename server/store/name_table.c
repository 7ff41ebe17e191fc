#include "name_table.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "assertion.h"

enum { FIRST_CAPACITY = 4, MAX_CAPACITY = 128 };

/* The first 16 bytes of a name, as numbers that compare as the bytes do. They lie beside the
 * pointer, so that a search seldom has to visit an item, which would miss the cache. */
typedef struct name_prefix {
    uint64_t words[2];
} name_prefix;

typedef struct name_slot {
    name_prefix prefix;
    void *item;
} name_slot;

typedef struct name_leaf {
    uint32_t count;
    uint32_t capacity;
    name_slot slots[];
} name_leaf;

/* The copy of the leaf's first slot lets a search choose among the leaves without visiting them. */
typedef struct name_branch {
    name_slot first;
    name_leaf *leaf;
} name_branch;

static name_prefix prefix_of(const char *name) {
    name_prefix prefix = {{0}};
    for (size_t i = 0; i < sizeof prefix && name[i] != '\0'; i++) {
        prefix.words[i / 8] |= (uint64_t)(unsigned char)name[i] << (56 - 8 * (i % 8));
    }
    return prefix;
}

/* As strcmp, of the slot's name and a name with its prefix. */
static int compare(const name_slot *slot, const name_prefix *prefix, const char *name) {
    for (size_t i = 0; i < 2; i++) {
        if (slot->prefix.words[i] != prefix->words[i]) {
            return slot->prefix.words[i] < prefix->words[i] ? -1 : 1;
        }
    }
    bool is_whole = (prefix->words[1] & 0xff) == 0; /* the name ends within its prefix */
    return is_whole ? 0 : strcmp(*(const char *const *)slot->item, name);
}

/* The last leaf that starts at or before the name, or else the first leaf. */
static size_t leaf_for(const name_table *table, const name_prefix *prefix, const char *name) {
    EB_ASSERT(table->leaf_count > 0);
    size_t low = 0;
    for (size_t high = table->leaf_count; high - low > 1;) {
        size_t middle = low + (high - low) / 2;
        if (compare(&table->branches[middle].first, prefix, name) <= 0) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

/* The cursor's index may be one past its leaf's last item. */
name_cursor name_table_seek(const name_table *table, const char *after) {
    if (table->count == 0) {
        return (name_cursor){0};
    }
    name_prefix prefix = prefix_of(after);
    name_cursor place = {leaf_for(table, &prefix, after), 0};
    const name_leaf *leaf = table->branches[place.leaf].leaf;
    /* In a large table the leaf is cold. Fetching it whole costs less than a miss at each step. */
    for (size_t i = 0; i < leaf->count; i += 2) {
        __builtin_prefetch(&leaf->slots[i]);
    }
    for (size_t high = leaf->count; place.index < high;) {
        size_t middle = place.index + (high - place.index) / 2;
        if (compare(&leaf->slots[middle], &prefix, after) <= 0) {
            place.index = middle + 1;
        } else {
            high = middle;
        }
    }
    return place;
}

void *name_table_next(const name_table *table, name_cursor *cursor) {
    if (cursor->leaf < table->leaf_count &&
        cursor->index == table->branches[cursor->leaf].leaf->count) {
        *cursor = (name_cursor){cursor->leaf + 1, 0};
    }
    if (cursor->leaf >= table->leaf_count) {
        return NULL;
    }
    return table->branches[cursor->leaf].leaf->slots[cursor->index++].item;
}

void *name_table_after(const name_table *table, const char *name) {
    name_cursor place = name_table_seek(table, name);
    return name_table_next(table, &place);
}

void *name_table_find(const name_table *table, const char *name) {
    name_cursor place = name_table_seek(table, name);
    if (place.index == 0) {
        return NULL;
    }
    name_prefix prefix = prefix_of(name);
    const name_slot *slot = &table->branches[place.leaf].leaf->slots[place.index - 1];
    return compare(slot, &prefix, name) == 0 ? slot->item : NULL;
}

/* As realloc. */
static name_leaf *resize_leaf(name_leaf *leaf, uint32_t capacity) {
    name_leaf *resized = realloc(leaf, sizeof *leaf + capacity * sizeof(name_slot));
    if (resized != NULL) {
        resized->capacity = capacity;
    }
    return resized;
}

/* Inserts an empty leaf. The caller fills it, and sets its branch's first slot. NULL if memory runs
 * out. */
static name_leaf *insert_leaf(name_table *table, size_t place, uint32_t capacity) {
    name_leaf *leaf = resize_leaf(NULL, capacity);
    name_branch *branches =
        leaf != NULL ? realloc(table->branches, (table->leaf_count + 1) * sizeof *branches) : NULL;
    if (branches == NULL) {
        free(leaf);
        return NULL;
    }
    memmove(branches + place + 1, branches + place, (table->leaf_count - place) * sizeof *branches);
    branches[place].leaf = leaf;
    leaf->count = 0;
    table->branches = branches;
    table->leaf_count++;
    return leaf;
}

/* Moves the upper half of a full leaf into a new leaf, and updates the place to match. */
static bool split_leaf(name_table *table, name_cursor *place) {
    name_leaf *upper = insert_leaf(table, place->leaf + 1, MAX_CAPACITY);
    if (upper == NULL) {
        return false;
    }
    name_leaf *lower = table->branches[place->leaf].leaf;
    lower->count = upper->count = MAX_CAPACITY / 2;
    memcpy(upper->slots, lower->slots + lower->count, upper->count * sizeof(name_slot));
    table->branches[place->leaf + 1].first = upper->slots[0];
    if (place->index > lower->count) {
        *place = (name_cursor){place->leaf + 1, place->index - lower->count};
    }
    return true;
}

static bool make_room(name_table *table, name_cursor *place) {
    if (table->count == 0) {
        return insert_leaf(table, 0, FIRST_CAPACITY) != NULL;
    }
    name_leaf *leaf = table->branches[place->leaf].leaf;
    if (leaf->count == MAX_CAPACITY) {
        return split_leaf(table, place);
    }
    if (leaf->count == leaf->capacity) {
        leaf = resize_leaf(leaf, 2 * leaf->capacity);
        if (leaf == NULL) {
            return false;
        }
        table->branches[place->leaf].leaf = leaf;
    }
    return true;
}

void *name_table_make(name_table *table, size_t size, const char *name) {
    size_t length = strlen(name) + 1;
    void *item = calloc(1, size + length);
    name_cursor place = name_table_seek(table, name);
    if (item == NULL || !make_room(table, &place)) {
        free(item);
        return NULL;
    }
    *(const char **)item = memcpy((char *)item + size, name, length);
    name_leaf *leaf = table->branches[place.leaf].leaf;
    EB_ASSERT(leaf->count < leaf->capacity);
    memmove(leaf->slots + place.index + 1, leaf->slots + place.index,
            (leaf->count - place.index) * sizeof(name_slot));
    leaf->slots[place.index] = (name_slot){prefix_of(name), item};
    table->branches[place.leaf].first = leaf->slots[0];
    leaf->count++;
    table->count++;
    return item;
}

void name_table_remove(name_table *table, const char *name) {
    name_cursor next = name_table_seek(table, name);
    EB_ASSERT(next.index > 0);
    name_branch *branch = &table->branches[next.leaf];
    name_leaf *leaf = branch->leaf;
    memmove(leaf->slots + next.index - 1, leaf->slots + next.index,
            (leaf->count - next.index) * sizeof(name_slot));
    leaf->count--;
    table->count--;
    if (leaf->count == 0) {
        free(leaf);
        table->leaf_count--;
        memmove(branch, branch + 1, (table->leaf_count - next.leaf) * sizeof *branch);
        return;
    }
    branch->first = leaf->slots[0];
    if (leaf->count <= leaf->capacity / 4 && leaf->capacity > FIRST_CAPACITY) {
        name_leaf *smaller = resize_leaf(leaf, leaf->capacity / 2);
        if (smaller != NULL) {
            branch->leaf = smaller;
        }
    }
}

void name_table_free(name_table *table, void (*free_item)(void *item)) {
    for (size_t i = 0; i < table->leaf_count; i++) {
        for (size_t k = 0; k < table->branches[i].leaf->count; k++) {
            free_item(table->branches[i].leaf->slots[k].item);
        }
        free(table->branches[i].leaf);
    }
    free(table->branches);
    *table = (name_table){0};
}
