/* The INI file. inih parses it; this feeds it clean lines and words the errors. */
#include <errno.h>
#include <ini.h>
#include <stdlib.h>
#include <strings.h>

#include "common/settings.h"
#include "common/text.h"

enum { MAX_ENTRIES = 256, ENTRY_NAME_SIZE = 128, MAX_LINE = 1024 };

typedef struct {
    settings *config;
    FILE *file;
    int line;
    int failed_line; /* of the first error that we found, as opposed to inih */
    problem why;
    size_t seen_count;
    struct {
        char name[ENTRY_NAME_SIZE];
        int line;
    } seen[MAX_ENTRIES];
} reader;

static bool read_clean_line(reader *in, char *line, int capacity)
{
    int size = 0;
    for (int c; (c = getc(in->file)) != EOF && c != '\n';) {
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
        if (size || (c != ' ' && c != '\t'))
            line[size++] = (char)c;
    }
    line[size] = '\0';
    return !ferror(in->file) || fail(&in->why, "%s", strerror(errno));
}

static char *next_line(char *line, int capacity, void *stream)
{
    reader *in = stream;
    if (in->failed_line || feof(in->file))
        return NULL;
    in->line++;
    if (read_clean_line(in, line, capacity))
        return line;
    in->failed_line = in->line;
    return NULL;
}

static bool take_entry(reader *in, const char *section, const char *key, const char *value)
{
    char name[ENTRY_NAME_SIZE];
    section += strspn(section, " \t");
    int section_size = (int)strlen(section);
    while (section_size && strchr(" \t", section[section_size - 1]))
        section_size--;
    snprintf(name, sizeof name, "%.*s%s%s", section_size, section, section_size ? "." : "", key);

    for (size_t i = 0; i < in->seen_count; i++)
        if (strcasecmp(in->seen[i].name, name) == 0)
            return fail(&in->why, "%s is already set on line %d; keep one", name, in->seen[i].line);
    if (in->seen_count == MAX_ENTRIES)
        return fail(&in->why, "more than %d settings", MAX_ENTRIES);
    memcpy(in->seen[in->seen_count].name, name, sizeof name);
    in->seen[in->seen_count++].line = in->line;
    return settings_set(in->config, name, value, &in->why);
}

static int on_entry(void *user, const char *section, const char *key, const char *value)
{
    reader *in = user;
    if (!take_entry(in, section, key, value))
        in->failed_line = in->line;
    return !in->failed_line;
}

bool settings_read_file(settings *config, const char *path, problem *why)
{
    static char comment_marks[] = ";#";
    reader in = {.config = config, .file = fopen(path, "re")};
    if (!in.file)
        return fail(why, "cannot read %s: %s", path, strerror(errno));
    ini_max_line = MAX_LINE;
    ini_inline_comment_prefixes = comment_marks;
    int bad_line = ini_parse_stream(next_line, &in, on_entry, &in);
    fclose(in.file);

    if (bad_line && bad_line != in.failed_line)
        return fail(why, "%s:%d: expected [section] or key = value", path, bad_line);
    return !in.failed_line || fail(why, "%s:%d: %s", path, in.failed_line, in.why.text);
}
