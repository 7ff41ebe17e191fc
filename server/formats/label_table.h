/* A hash table of the distinct labels of a file, which numbers them in the order that they come. */
#ifndef SERVER_LABEL_TABLE_H
#define SERVER_LABEL_TABLE_H

#include <stdint.h>

#include "buffer.h"
#include "span.h"

#define NO_LABEL UINT32_MAX

/* A zeroed table is empty. */
typedef struct label_table {
    size_t count;
    buffer texts;    /* one after another, each with its NUL */
    buffer ends;     /* for each label a uint32_t, the place in texts after its NUL */
    uint32_t *slots; /* each a label's number plus one, or 0 */
    size_t capacity;
    uint64_t seed;
} label_table;

/* The label's number, or NO_LABEL if the table does not have it. */
uint32_t label_table_find(const label_table *table, span text);

/* Returns the label's number, after adding the label if need be. NO_LABEL if memory runs out. The
 * caller keeps all texts together under 4 GiB. */
uint32_t label_table_add(label_table *table, span text);

/* A NUL follows the text, which is valid until the table changes. */
static inline span label_table_text(const label_table *table, size_t number) {
    const uint32_t *ends = (const uint32_t *)(const void *)table->ends.data;
    const char *texts = table->texts.data;
    return (span){texts + (number > 0 ? ends[number - 1] : 0), texts + ends[number] - 1};
}

void label_table_free(label_table *table);

#endif
