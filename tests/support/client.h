/* One kept-alive connection to a server on loopback, through libcurl. */
#ifndef TESTS_CLIENT_H
#define TESTS_CLIENT_H

#include <curl/curl.h>
#include <jansson.h>

typedef struct client {
    CURL *curl;
    int port;
    const char *socket_path;    /* may be set, in place of the port */
    const char *certificate;    /* may be set: a file, with which it speaks HTTPS */
    struct curl_slist *headers; /* for the next request alone */
    /* The last reply. */
    long status; /* 0 if there was none */
    char *body;
    size_t size;
    size_t capacity;
    json_t *json;
} client;

void client_open(client *self, int port);
void client_close(client *self);

/* Adds a line such as "If-Match: *" to the next request. */
void client_add_header(client *self, const char *line);

/* Returns the status. body may be NULL. */
long client_send(client *self, const char *method, const char *path, const void *body, size_t size);

/* The last reply, parsed with every number as a real, or NULL. Borrowed until the next request. */
json_t *client_json(client *self);

/* A header of the last reply, or "". */
const char *client_header(const client *self, const char *name);

#endif
