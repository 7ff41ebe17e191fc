#include "json/json_tree.h"

#include <pthread.h>
#include <stdlib.h>

#include "memory_limit.h"

static _Thread_local bool has_run_out;

/* jansson must not see a failure, so a block that the memory limit refuses is taken all the same.
 * read_more then ends the text early, which stops the parser. */
static void *allocate(size_t size) {
    void *block = malloc(size);
    if (block == NULL) {
        memory_purpose purpose = memory_switch(MEMORY_NEEDED);
        has_run_out = true;
        block = malloc(size);
        memory_switch(purpose);
    }
    return block;
}

static size_t read_more(void *room, size_t size, void *context) {
    span *text = context;
    size = span_size(span_head(*text, size));
    memcpy(room, text->at, size);
    text->at += size;
    return has_run_out ? 0 : size;
}

static void prepare(void) {
    json_set_alloc_funcs(allocate, free);
    json_object_seed(0);
}

json_t *json_tree_read(span text, size_t flags, json_error_t *cause) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare);
    has_run_out = false;
    /* A whole number may be a coordinate, and those go far beyond jansson's integers. */
    flags |= JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES;
    json_t *value = json_load_callback(read_more, &text, flags, cause);
    if (has_run_out) {
        json_decref(value);
        cause->text[0] = '\0';
        return NULL;
    }
    return value;
}
