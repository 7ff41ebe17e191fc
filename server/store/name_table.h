/* Pointers in order of name, to structs whose first member is that name. Zeroed, it is empty. */
#ifndef SERVER_NAME_TABLE_H
#define SERVER_NAME_TABLE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct name_table {
    void **items;
    size_t count;
    size_t capacity;
} name_table;

/* The place of the first item whose name is beyond this one. */
size_t name_table_after(const name_table *table, const char *name);

void *name_table_find(const name_table *table, const char *name);

/* Adds a zeroed struct of this size with a new name, which is stored behind it. The caller frees
 * it. NULL if memory runs out. */
void *name_table_make(name_table *table, size_t size, const char *name);

void name_table_remove(name_table *table, const char *name);

/* Frees the table, and not its items. */
void name_table_free(name_table *table);

#endif
