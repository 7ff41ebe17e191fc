/* An ordered map from names to items. An item is a struct whose first member is its name. Zeroed, a
 * table is empty.
 *
 * It is a B-tree of two levels: a sorted array of leaves, each a short sorted array of items. A
 * lookup is O(log n). A change moves at most one leaf's items, and about once in 64 changes it
 * moves the array of leaves. */
#ifndef SERVER_NAME_TABLE_H
#define SERVER_NAME_TABLE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct name_table {
    struct name_branch *branches; /* one for each leaf; no leaf is empty */
    size_t leaf_count;
    size_t count;
} name_table;

/* A place in a table, which is valid until the table changes. Zeroed, it is the start. */
typedef struct name_cursor {
    size_t leaf;
    size_t index;
} name_cursor;

/* The place of the first item whose name is beyond this one. */
name_cursor name_table_seek(const name_table *table, const char *after);

/* Returns the item at the cursor and steps past it, or returns NULL at the end. */
void *name_table_next(const name_table *table, name_cursor *cursor);

/* The first item whose name is beyond this one, or NULL. It suits a walk that removes items. */
void *name_table_after(const name_table *table, const char *name);

void *name_table_find(const name_table *table, const char *name);

/* Adds a zeroed item of this size, with a copy of the name behind it. The name must not be in the
 * table yet. The caller frees the item. NULL if memory runs out. */
void *name_table_make(name_table *table, size_t size, const char *name);

/* The name must be in the table. Its item is not freed. */
void name_table_remove(name_table *table, const char *name);

/* Passes each item to free_item, and frees the table. */
void name_table_free(name_table *table, void (*free_item)(void *item));

#endif
