/* What a backup is: a private folder with these files, as far as the RIC had them, and their sums. */
#pragma once

#include <sys/stat.h>

#include "cli/command.h"
#include "db/files.h"

enum { BACKUP_DATABASES = 3, BACKUP_SETTINGS = BACKUP_DATABASES, BACKUP_FILES };
extern const char *const backup_files[BACKUP_FILES];
#define BACKUP_SUMS "SHA256SUMS"

/* The command's one argument, which `what` names, wherever it stands among the options. As next_option otherwise. */
int next_folder_option(invocation *call, const struct option *known, const char *what, const char **folder);

/*
 * Root takes on the identity of a file's owner, so that what it leaves in the RIC's directory is the daemons' own.
 * Any other user must be that owner.
 */
bool act_as_owner(const char *path, problem *why);
void act_as_self(void);

/* Opens a regular file for reading, or gives -1. */
int open_to_copy(const char *path, problem *why);
/* Into a new private file. */
bool copy_file(int source, const char *path, problem *why);

/* Makes a private folder whose name is `prefix` and six random characters. */
bool folder_make(char folder[PATH_MAX], const char *prefix, problem *why);
/* Removes one that holds only files. */
void folder_discard(const char *folder);

/* Writes the sums, in the form of sha256sum(1). */
bool backup_seal(const char *folder, problem *why);
/* The files must be those of the sums, and the databases sound. Then syncs them all. The folder must be writable. */
bool backup_check_and_sync(const char *folder, problem *why);
