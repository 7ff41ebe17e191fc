#include "access.h"

#include <arpa/inet.h>

#include "span.h"

static bool is_token(const char token[TOKEN_SIZE], const char given[TOKEN_SIZE]) {
    /* Volatile, so that the compiler cannot stop at the first difference. */
    volatile uint64_t difference = 0;
    for (size_t at = 0; at + sizeof(uint64_t) < TOKEN_SIZE; at += sizeof(uint64_t)) {
        uint64_t words[2];
        memcpy(&words[0], token + at, sizeof(uint64_t));
        memcpy(&words[1], given + at, sizeof(uint64_t));
        difference |= words[0] ^ words[1];
    }
    return difference == 0 && token[0] != '\0';
}

role access_role(const access_rules *rules, const char *authorization) {
    static const char scheme[] = "Bearer ";
    if (!access_has_token(rules)) {
        return ROLE_WRITER;
    }
    if (authorization == NULL || strncasecmp(authorization, scheme, strlen(scheme)) != 0) {
        return ROLE_NONE;
    }
    span text = span_of(authorization + strlen(scheme));
    text.at += strspn(text.at, " ");
    while (!span_is_empty(text) && (text.end[-1] == ' ' || text.end[-1] == '\t')) {
        text.end--;
    }
    char given[TOKEN_SIZE] = "";
    memcpy(given, text.at, span_size(text) < TOKEN_SIZE ? span_size(text) : 0);
    bool writes = is_token(rules->token, given);
    role otherwise = is_token(rules->read_token, given) ? ROLE_READER : ROLE_NONE;
    return writes ? ROLE_WRITER : otherwise;
}

bool access_require(role held, role needed, fault *error) {
    if (held >= needed) {
        return true;
    }
    return held == ROLE_NONE
               ? FAIL(error, FAULT_UNAUTHORIZED,
                      "the token is missing or wrong; send it as Authorization: Bearer TOKEN")
               : FAIL(error, FAULT_FORBIDDEN, "this needs the write token, not the read token");
}

static bool is_same(span a, span b) {
    return span_size(a) == span_size(b) && strncasecmp(a.at, b.at, span_size(a)) == 0;
}

/* Without its scheme. */
static span authority_of(span origin) {
    const char *mark = span_find(origin, "://");
    return (span){mark != NULL ? mark + 3 : origin.end, origin.end};
}

static span without_port(span authority) {
    const char *end = authority.end;
    while (end > authority.at && end[-1] >= '0' && end[-1] <= '9') {
        end--;
    }
    return end > authority.at && end[-1] == ':' ? (span){authority.at, end - 1} : authority;
}

/* With by_host, text is the name of a host, and "*" stands for none. */
static bool is_listed(const access_rules *rules, span text, bool by_host) {
    for (const char *at = rules->origins; *at != '\0'; at += *at == ',') {
        span entry = {at, at + strcspn(at, ",")};
        if (by_host ? is_same(without_port(authority_of(entry)), text)
                    : is_same(entry, text) || span_is(entry, "*")) {
            return true;
        }
        at = entry.end;
    }
    return false;
}

/* A name that no other site can point at this machine. */
static bool is_local(const access_rules *rules, span name) {
    static const char *const names[] = {"localhost", "[::1]", "localhost.", NULL};
    static const char suffix[] = ".localhost";
    if (span_is_one_of(name, names) || is_same(name, without_port(span_of(rules->loopback)))) {
        return true;
    }
    char text[INET_ADDRSTRLEN] = "";
    struct in_addr address;
    memcpy(text, name.at, span_size(name) < sizeof text ? span_size(name) : 0);
    return (span_starts(name, "127.") && inet_pton(AF_INET, text, &address) == 1) ||
           (span_size(name) > strlen(suffix) &&
            span_is((span){name.end - strlen(suffix), name.end}, suffix));
}

bool access_check_site(const access_rules *rules, const char *host, const char *origin,
                       bool *is_shared, fault *error) {
    span authority = span_of(host != NULL ? host : "");
    span name = without_port(authority);
    *is_shared = origin != NULL && is_listed(rules, span_of(origin), false);
    if (rules->loopback != NULL && !access_has_token(rules) && host != NULL &&
        !is_local(rules, name) && (span_is_empty(name) || !is_listed(rules, name, true))) {
        return FAIL(error, FAULT_FORBIDDEN,
                    "Host \"%.100s\" is not this machine; use localhost, or start the server with "
                    "--token, or list that site in --allow-origin",
                    host);
    }
    /* The scheme may differ, behind a proxy that ends TLS. */
    return origin == NULL || *is_shared ||
           (!span_is_empty(authority) && is_same(authority_of(span_of(origin)), authority)) ||
           FAIL(error, FAULT_FORBIDDEN,
                "Origin \"%.100s\" is another site; start the server with --allow-origin to let it "
                "in",
                origin);
}
