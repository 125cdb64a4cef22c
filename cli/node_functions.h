/* What a node's KPM and RC functions offer, as text. */
#pragma once

#include <jansson.h>

/* A section for each of the functions that view_decode_functions has given a model. */
void print_decoded_functions(const json_t *functions);
