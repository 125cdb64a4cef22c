/* The input of `lyric decode` and `lyric encode`, whatever editor or shell wrote it. */
#pragma once

#include <stdio.h>

#include "asn1/buffer.h"
#include "common/base.h"

/* Of one value, or of one line. */
enum { MAX_CODEC_INPUT = 64 * MIB };

typedef struct {
    FILE *file;
    const char *name;     /* of the file; NULL if the arguments are the input */
    asn_buffer arguments; /* joined with spaces */
    enum { INPUT_UNREAD, INPUT_BYTES, INPUT_UTF16_LITTLE, INPUT_UTF16_BIG } encoding;
    asn_buffer pending; /* bytes that were looked at or converted, to be given out from `pending_at` */
    size_t pending_at;
    bool ended;
    int error; /* the errno that ended it */
} codec_input;

/* Standard input for no argument or "-", else the file that the only argument names, else the arguments themselves. */
bool codec_input_open(codec_input *input, int count, char **arguments, problem *why);
void codec_input_close(codec_input *input);

/*
 * Replaces `text` by what precedes the next `delimiter`, which may be EOF. UTF-16 becomes UTF-8, and a byte order mark
 * is dropped. Input that is too long fails; of a line, the rest is then skipped.
 */
bool codec_input_read(codec_input *input, int delimiter, asn_buffer *text, problem *why);

/* The bytes of hex, which may be quoted or bracketed as in a program. `text` is overwritten. */
bool codec_parse_hex(asn_buffer *text, asn_buffer *bytes, problem *why);

/* Whether these are a PDU's own bytes, and not text. */
bool codec_is_binary(const asn_buffer *text);
