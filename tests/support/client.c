#include "support/client.h"

#include <stdlib.h>
#include <string.h>

static size_t receive(char *bytes, size_t size, size_t count, void *context) {
    client *self = context;
    char *body = self->body;
    if (self->size + size * count >= self->capacity) {
        self->capacity = 2 * (self->size + size * count) + 1;
        body = realloc(body, self->capacity);
    }
    if (body == NULL) {
        abort();
    }
    memcpy(body + self->size, bytes, size * count);
    self->body = body;
    self->size += size * count;
    body[self->size] = '\0';
    return size * count;
}

void client_open(client *self, int port) {
    *self = (client){.curl = curl_easy_init(), .port = port};
}

void client_close(client *self) {
    curl_easy_cleanup(self->curl);
    curl_slist_free_all(self->headers);
    json_decref(self->json);
    free(self->body);
    *self = (client){0};
}

void client_add_header(client *self, const char *line) {
    self->headers = curl_slist_append(self->headers, line);
}

long client_send(client *self, const char *method, const char *path, const void *body,
                 size_t size) {
    char origin[32];
    char nothing = '\0';
    CURL *curl = self->curl;
    (void)snprintf(origin, sizeof origin, "%s://127.0.0.1:%d",
                   self->certificate != NULL ? "https" : "http", self->port);
    json_decref(self->json);
    self->json = NULL;
    self->size = 0;
    self->status = 0;
    receive(&nothing, 1, 0, self);

    curl_easy_reset(curl);
    curl_easy_setopt(curl, CURLOPT_URL, origin);
    curl_easy_setopt(curl, CURLOPT_REQUEST_TARGET, path);
    curl_easy_setopt(curl, CURLOPT_UNIX_SOCKET_PATH, self->socket_path);
    curl_easy_setopt(curl, CURLOPT_CAINFO, self->certificate);
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, method);
    curl_easy_setopt(curl, CURLOPT_NOBODY, (long)(strcmp(method, "HEAD") == 0));
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, self->headers);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, self);
    if (body != NULL) {
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, body);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)size);
    }
    if (curl_easy_perform(curl) == CURLE_OK) {
        curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &self->status);
    }
    curl_slist_free_all(self->headers);
    self->headers = NULL;
    return self->status;
}

json_t *client_json(client *self) {
    if (self->json == NULL) {
        self->json = json_loadb(self->body, self->size,
                                JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, NULL);
    }
    return self->json;
}

const char *client_header(const client *self, const char *name) {
    struct curl_header *header = NULL;
    return curl_easy_header(self->curl, name, 0, CURLH_HEADER, -1, &header) == CURLHE_OK
               ? header->value
               : "";
}
