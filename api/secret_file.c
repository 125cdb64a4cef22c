#include "api/secret_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "api/body.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"

enum { LARGEST_FILE = 256 * KIB };

static bool read_text(FILE *file, char *text, problem *why)
{
    size_t size = fread(text, 1, LARGEST_FILE + 1, file);
    if (ferror(file))
        return fail(why, "%s", strerror(errno));
    if (size > LARGEST_FILE)
        return fail(why, "it is larger than %d KiB", LARGEST_FILE / KIB);
    if (memchr(text, '\0', size))
        return fail(why, "it is not UTF-8 text (UTF-16 or DER, perhaps)");
    asn_text plain = without_byte_order_mark((asn_text){text, size});
    memmove(text, plain.data, plain.size + 1);
    return true;
}

char *secret_file_read(const char *setting, const char *path, bool is_private, problem *why)
{
    char *text = allocate(LARGEST_FILE + 1, 1);
    FILE *file = fopen(path, "re");
    bool is_read = file ? read_text(file, text, why) : fail(why, "%s", strerror(errno));
    struct stat about;
    if (is_read && is_private && fstat(fileno(file), &about) == 0 && about.st_mode & S_IROTH)
        log_warning(NULL, "everyone may read %s; close it with chmod 600", path);
    if (file)
        fclose(file);
    if (is_read)
        return text;
    free(text);
    fail(why, "cannot read %s, which %s names: %s", path, setting, why->text);
    return NULL;
}
