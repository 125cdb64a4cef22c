#include "cli/codec_input.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "asn1/hex.h"
#include "common/memory.h"

static void append(asn_buffer *buffer, const void *data, size_t size)
{
    if (!asn_buffer_append(buffer, data, size))
        out_of_memory();
}

static void append_byte(asn_buffer *buffer, unsigned byte)
{
    append(buffer, &(uint8_t){(uint8_t)byte}, 1);
}

bool codec_input_open(codec_input *input, int count, char **arguments, problem *why)
{
    *input = (codec_input){.file = stdin, .name = "standard input"};
    if (count == 0 || (count == 1 && strcmp(arguments[0], "-") == 0)) {
        if (isatty(STDIN_FILENO))
            fputs("Reading standard input; end it with Ctrl-D.\n", stderr);
        return true;
    }
    if (count == 1 && (access(arguments[0], F_OK) == 0 || errno == EACCES)) {
        input->name = arguments[0];
        input->file = fopen(input->name, "re");
        return input->file || fail(why, "cannot read %s: %s", input->name, strerror(errno));
    }
    for (int i = 0; i < count; i++) {
        append(&input->arguments, arguments[i], strlen(arguments[i]));
        append_byte(&input->arguments, ' ');
    }
    input->name = NULL;
    input->file = must(fmemopen(input->arguments.data, input->arguments.size, "r"));
    return true;
}

void codec_input_close(codec_input *input)
{
    if (input->file && input->file != stdin)
        fclose(input->file);
    asn_buffer_free(&input->arguments);
    asn_buffer_free(&input->pending);
}

static int read_byte(codec_input *input)
{
    int byte = input->ended ? EOF : getc_unlocked(input->file);
    if (byte == EOF && !input->ended) {
        input->ended = true;
        input->error = ferror(input->file) ? errno : 0;
    }
    return byte;
}

/* Reads only while the bytes could still be a mark, so that a short line in a pipe is answered at once. */
static void detect_encoding(codec_input *input)
{
    static const char *const marks[] = {
        [INPUT_BYTES] = "\xef\xbb\xbf", [INPUT_UTF16_LITTLE] = "\xff\xfe", [INPUT_UTF16_BIG] = "\xfe\xff"};
    input->encoding = INPUT_BYTES;
    for (bool possible = true; possible;) {
        int byte = read_byte(input);
        if (byte == EOF)
            return;
        append_byte(&input->pending, (unsigned)byte);
        possible = false;
        for (unsigned encoding = INPUT_BYTES; encoding < COUNT_OF(marks); encoding++) {
            if (!byte || strncmp(marks[encoding], (const char *)input->pending.data, input->pending.size) != 0)
                continue;
            possible = true;
            if (!marks[encoding][input->pending.size]) {
                input->encoding = encoding;
                input->pending.size = 0;
                return;
            }
        }
    }
}

static int read_utf16_unit(codec_input *input)
{
    int first = read_byte(input), second = read_byte(input);
    return second == EOF ? EOF : input->encoding == INPUT_UTF16_BIG ? first << 8 | second : second << 8 | first;
}

/* Puts the next character's UTF-8 in `pending`. A lone surrogate gives bytes that the parsers refuse. */
static void convert_utf16(codec_input *input)
{
    int unit = read_utf16_unit(input);
    if (unit == EOF)
        return;
    unsigned character = (unsigned)unit;
    if ((unit & 0xfc00) == 0xd800) {
        int low = read_utf16_unit(input);
        if ((low & 0xfc00) == 0xdc00)
            character = 0x10000 + ((character & 0x3ff) << 10 | (low & 0x3ff));
    }
    unsigned continuations = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    append_byte(&input->pending, (continuations ? 0xff80u >> continuations : 0) | character >> 6 * continuations);
    while (continuations--)
        append_byte(&input->pending, 0x80 | (character >> 6 * continuations & 0x3f));
}

static int next_byte(codec_input *input)
{
    if (input->encoding == INPUT_UNREAD)
        detect_encoding(input);
    if (input->pending_at == input->pending.size) {
        if (input->encoding == INPUT_BYTES)
            return read_byte(input);
        input->pending_at = input->pending.size = 0;
        convert_utf16(input);
    }
    return input->pending_at < input->pending.size ? input->pending.data[input->pending_at++] : EOF;
}

bool codec_input_read(codec_input *input, int delimiter, asn_buffer *text, problem *why)
{
    int byte;
    text->size = 0;
    while ((byte = next_byte(input)) != EOF && byte != delimiter) {
        if (text->size == MAX_CODEC_INPUT) {
            while (delimiter != EOF && byte != EOF && byte != delimiter)
                byte = next_byte(input);
            return fail(why, "the input is longer than %d MiB; give one value, or one a line with --jsonl",
                        MAX_CODEC_INPUT / MIB);
        }
        append_byte(text, (unsigned)byte);
    }
    return !input->error || fail(why, "cannot read %s: %s", input->name, strerror(input->error));
}

bool codec_parse_hex(asn_buffer *text, asn_buffer *bytes, problem *why)
{
    char *c = (char *)text->data;
    asn_error error;
    /* Blanks take the place of the punctuation, so that an error still counts the characters as they were typed. */
    for (size_t i = 0; i < text->size; i++) {
        bool paired = i + 1 < text->size;
        if (paired && ((c[i] == '\\' && c[i + 1] == 'x') || (c[i] == '\'' && c[i + 1] == 'H') ||
                       (c[i] == '\xc2' && c[i + 1] == '\xa0')))
            c[i] = c[i + 1] = ' ';
        else if (c[i] && strchr("\"'{}[];", c[i]))
            c[i] = ' ';
    }
    bytes->size = 0;
    return asn_hex_read(c, text->size, bytes, &error) || fail(why, "%s", error.text);
}

bool codec_is_binary(const asn_buffer *text)
{
    for (size_t i = 0; i < text->size; i++)
        if (iscntrl(text->data[i]) && !isspace(text->data[i]))
            return true;
    return false;
}
