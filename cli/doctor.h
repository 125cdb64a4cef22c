/* `lyric doctor`. Its checks change nothing. */
#pragma once

#include <jansson.h>

#include "cli/command.h"

/* A fault keeps the RIC from starting or serving. A warning may be just what was meant. */
typedef enum { FINDING_OK, FINDING_NOTE, FINDING_WARNING, FINDING_FAULT } finding_level;

typedef struct {
    settings config;
    json_t *daemons; /* as survey_daemons gives them */
    json_t *findings;
} examination;

/* The text of anything but FINDING_OK ends with the way to mend it. */
void finding_add(examination *self, finding_level level, const char *check, const char *format, ...) PRINTF_LIKE(4, 5);

bool examination_sees_process(const examination *self, const char *daemon);

/* Whether the file that a setting names can be read. */
bool examine_file(examination *self, const char *check, const char *setting, const char *value, bool is_secret,
                  char path[PATH_MAX]);

void examine_directory(examination *self);
void examine_api_files(examination *self);
void examine_access_rules(examination *self);
void examine_bus(examination *self);
void examine_e2(examination *self);
void examine_api_port(examination *self);
