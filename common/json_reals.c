#include "common/json_reals.h"

#include <float.h>
#include <stdlib.h>

static int precision_of(json_t *json, int digits)
{
    for (char text[32]; json_is_real(json) && digits < DBL_DECIMAL_DIG; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, json_real_value(json));
        if (strtod(text, NULL) == json_real_value(json))
            break;
    }
    for (size_t i = 0; i < json_array_size(json); i++)
        digits = precision_of(json_array_get(json, i), digits);
    for (void *member = json_object_iter(json); member; member = json_object_iter_next(json, member))
        digits = precision_of(json_object_iter_value(member), digits);
    return digits;
}

size_t json_short_reals(const json_t *value)
{
    return JSON_REAL_PRECISION(precision_of((json_t *)value, DBL_DIG));
}
