/* Fuzzes whole requests to a store that holds a few sets and bodies, and a mesh. The input is up to
 * eight requests, with a form feed between them: METHOD TARGET BODY. A first word that starts with
 * a digit is a header, and with_header says which. */
#include <jansson.h>

#include "fuzz/fuzz.h"
#include "span.h"
#include "support/direct.h"

enum { MAX_REQUESTS = 8, PREPARED_STEPS = 10 };

/* The store is kept from one input to the next, unless an input has changed it. */
static direct api;
static bool is_fresh;
static uint64_t state;

static char *copy_until(span *text, char stop) {
    const char *end = memchr(text->at, stop, span_size(*text));
    size_t size = (size_t)((end != NULL ? end : text->end) - text->at);
    char *copy = calloc(size + 1, 1);
    INSIST(copy != NULL);
    memcpy(copy, text->at, size);
    text->at += size + (end != NULL);
    return copy;
}

static request with_header(char digit, const char *value) {
    request incoming = {0};
    incoming.if_match = digit == '1' ? value : NULL;
    incoming.if_none_match = digit == '2' ? value : NULL;
    incoming.content_type = digit == '3' || digit == '6' ? value : NULL;
    incoming.content_encoding = digit == '4' ? value : NULL;
    incoming.accept = digit == '5' || digit == '6' ? value : NULL;
    return incoming;
}

static void check(const reply *answer) {
    INSIST(answer->status < 500);
    if (answer->body.size > 0 && strstr(answer->content_type, "json") != NULL) {
        json_t *value = json_loadb(answer->body.data, answer->body.size,
                                   JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, NULL);
        INSIST(json_is_object(value));
        json_decref(value);
    }
    INSIST(answer->location.data == NULL || strpbrk(answer->location.data, "\r\n ") == NULL);
}

static void send_one(span text) {
    bool has_header = span_size(text) > 1 && *text.at >= '1' && *text.at <= '6';
    char digit = (char)(has_header ? *text.at++ : '0');
    char *header = has_header ? copy_until(&text, ' ') : NULL;
    char *method = copy_until(&text, ' ');
    char *target = copy_until(&text, ' ');
    char *body = malloc(span_size(text) + 1);
    INSIST(body != NULL);
    request incoming = with_header(digit, header);
    incoming.method = method;
    incoming.target = target;
    incoming.body = memcpy(body, text.at, span_size(text));
    incoming.body_size = span_size(text);
    bool is_read = strcmp(method, "GET") == 0;
    unsigned status = direct_send(&api, incoming);
    check(&api.answer);
    if (!is_read && api.answer.route != NULL) {
        uint64_t after = direct_state(&api);
        INSIST(status < 400 || after == state);
        is_fresh &= status >= 400;
        state = after;
    }
    free(header);
    free(method);
    free(target);
    free(body);
}

static void prepare(void) {
    fault error;
    if (api.call.store != NULL) {
        direct_close(&api);
    }
    INSIST(direct_open(&api, ":memory:", &error));
    for (size_t step = 0; step < PREPARED_STEPS; step++) {
        INSIST(direct_line(&api, DIRECT_TOUR[step]) < 300);
    }
    state = direct_state(&api);
    is_fresh = true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (!is_fresh) {
        prepare();
    }
    span rest = {(const char *)data, (const char *)data + size};
    for (int count = 0; count < MAX_REQUESTS && !span_is_empty(rest); count++) {
        const char *end = memchr(rest.at, '\f', span_size(rest));
        send_one((span){rest.at, end != NULL ? end : rest.end});
        rest.at = end != NULL ? end + 1 : rest.end;
    }
    return 0;
}
