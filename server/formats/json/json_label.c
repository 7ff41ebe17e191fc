#include "json/json_label.h"

bool json_pass_loosely(json_in *in) {
    bool is_text = in_accept(in, '"');
    const char *start = in->at;
    if (!is_text && (in_is_next(in, '{') || in_is_next(in, '['))) {
        return in_skip(in);
    }
    while (in->at < in->end && strchr(is_text ? "\"\r\n" : ",}] \t\r\n", *in->at) == NULL) {
        in->at += *in->at == '\\' && in->at + 1 < in->end ? 2 : 1;
    }
    bool is_whole = is_text ? in->at < in->end && *in->at == '"' : in->at > start;
    in->at += is_whole && is_text;
    return is_whole || in_expected(in, is_text ? "the end of a string" : "a value");
}

bool json_label_take(json_in *in, span *token) {
    if (in_is_next(in, '{') || in_is_next(in, '[')) {
        return in_expected(in, "a label, which is a string or a number");
    }
    token->at = in->at;
    bool is_whole = json_pass_loosely(in);
    token->end = in->at;
    return is_whole;
}

static void add_escaped(reading *self, span token) {
    char text[MAX_LABEL_BYTES + 1];
    fault error;
    json_in in = in_quietly(token, &error);
    if (in_text(&in, text, sizeof text)) {
        labels_add_text(self, span_of(text));
    } else if (error.code != FAULT_INVALID) {
        self->label_flaw = error;
    } else {
        /* A wrong escape stays as it is. A label that is too long is so in this form too. */
        labels_add_text(self, (span){token.at + 1, token.end - 1});
    }
}

void json_label_add(reading *self, span token) {
    if (*token.at != '"') {
        labels_add_word(self, span_equals(token, span_of("null")) ? span_of("") : token);
    } else if (span_has(token, '\\')) {
        add_escaped(self, token);
    } else {
        labels_add_text(self, (span){token.at + 1, token.end - 1});
    }
}
