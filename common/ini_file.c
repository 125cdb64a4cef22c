#include "common/ini_file.h"

#include <ctype.h>
#include <errno.h>
#include <ini.h>
#include <stdio.h>

#include "common/containers.h"
#include "common/text.h"

enum { MAX_LINE = 1024 };

typedef struct {
    int line;
    UT_hash_handle hh;
    char name[]; /* section.key, in lower case */
} entry;

typedef struct {
    ini_section_fn *on_section;
    ini_entry_fn *on_entry;
    void *user;
    FILE *file;
    int line;
    int failed_line; /* of the first error that we found, as opposed to inih */
    problem why;
    char section[MAX_LINE];
    entry *seen;
} reader;

/* A tab is a space, and so is the no-break space of text that was copied from a page. */
static int read_character(FILE *file)
{
    int c = getc(file);
    if (c != 0xC2)
        return c == '\t' ? ' ' : c;
    int next = getc(file);
    if (next == 0xA0)
        return ' ';
    ungetc(next, file);
    return c;
}

static bool read_clean_line(reader *in, char *line, int capacity)
{
    int size = 0;
    for (int c; (c = read_character(in->file)) != EOF && c != '\n';) {
        if (c == '\r') {
            if ((c = getc(in->file)) != '\n')
                ungetc(c, in->file);
            break;
        }
        if (c == '\0')
            return fail(&in->why, "this is not UTF-8 text (UTF-16, perhaps); save the file as UTF-8");
        if (size == capacity - 2)
            return fail(&in->why, "the line is longer than %d characters", size);
        /* inih would take an indented line for the continuation of the one before. */
        if (size || c != ' ')
            line[size++] = (char)c;
    }
    line[size] = '\0';
    return !ferror(in->file) || fail(&in->why, "%s", strerror(errno));
}

/* inih cuts long titles short, and says nothing of a section without keys. */
static bool notice_section(reader *in, const char *line)
{
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    if (in->line == 1 && strncmp(line, byte_order_mark, strlen(byte_order_mark)) == 0)
        line += strlen(byte_order_mark);
    line += strspn(line, " \t");
    const char *end = strchr(line, ']');
    if (*line != '[' || !end)
        return true;
    if (!strchr(";#", end[1 + strspn(end + 1, " \t")]))
        return fail(&in->why, "only a comment may follow a section's title");
    asn_text title = {line + 1 + strspn(line + 1, " \t"), 0};
    while (end > title.data && strchr(" \t", end[-1]))
        end--;
    title.size = (size_t)(end - title.data);
    snprintf(in->section, sizeof in->section, "%.*s", TEXT_ARGS(title));
    return !in->on_section || in->on_section(in->user, in->section, &in->why);
}

static char *next_line(char *line, int capacity, void *stream)
{
    reader *in = stream;
    if (in->failed_line || feof(in->file))
        return NULL;
    in->line++;
    if (read_clean_line(in, line, capacity) && notice_section(in, line))
        return line;
    in->failed_line = in->line;
    return NULL;
}

static bool is_first_use(reader *in, const char *key)
{
    size_t size = strlen(in->section) + strlen(key) + sizeof ".";
    entry *new = allocate(1, sizeof *new + size);
    new->line = in->line;
    snprintf(new->name, size, "%s%s%s", in->section, *in->section ? "." : "", key);
    for (char *c = new->name; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    const entry *earlier;
    HASH_FIND_STR(in->seen, new->name, earlier);
    if (earlier) {
        free(new);
        return fail(&in->why, "%.200s is already set on line %d; keep one", earlier->name, earlier->line);
    }
    HASH_ADD_STR(in->seen, name, new);
    return true;
}

static int take_entry(void *user, const char *cut_section, const char *key, const char *value)
{
    (void)cut_section;
    reader *in = user;
    if (!is_first_use(in, key) || !in->on_entry(in->user, in->section, key, value, &in->why))
        in->failed_line = in->line;
    return !in->failed_line;
}

bool ini_file_read(const char *path, ini_section_fn *on_section, ini_entry_fn *on_entry, void *user, problem *why)
{
    static char comment_marks[] = ";#";
    reader in = {.on_section = on_section, .on_entry = on_entry, .user = user, .file = fopen(path, "re")};
    if (!in.file)
        return fail(why, "cannot read %s: %s", path, strerror(errno));
    ini_max_line = MAX_LINE;
    ini_inline_comment_prefixes = comment_marks;
    int bad_line = ini_parse_stream(next_line, &in, take_entry, &in);
    fclose(in.file);
    EACH_HASHED (used, in.seen) {
        HASH_DEL(in.seen, used);
        free(used);
    }

    if (bad_line && bad_line != in.failed_line)
        return fail(why, "%s:%d: expected [section] or key = value", path, bad_line);
    return !in.failed_line || fail(why, "%s:%d: %s", path, in.failed_line, in.why.text);
}
