/* Reading the members of JSON objects with errors that name them, and arrays of floats as text. */
#pragma once

#include "base/error.h"

#include <jansson.h>

/* Each fails, with FW_ERR_FORMAT, if the member is missing or of another type. */
bool fw_json_number(const json_t *object, const char *key, double *number, FwError *error);
bool fw_json_count(const json_t *object, const char *key, size_t *count, FwError *error);
const json_t *fw_json_array(const json_t *object, const char *key, size_t most, FwError *error);

/** `names` ends in NULL. */
bool fw_json_choice(const json_t *object, const char *key, const char *const *names, size_t *index,
                    FwError *error);

/** These leave the value as it was if the member is missing. */
bool fw_json_optional_number(const json_t *object, const char *key, double *number, FwError *error);
bool fw_json_optional_switch(const json_t *object, const char *key, bool *on, FwError *error);

/** Reads an array of exactly `count` numbers. */
bool fw_json_numbers(const json_t *array, double *numbers, size_t count, FwError *error);

/** Fails unless `object` is one, with no member but `keys`: a misspelt key must not be ignored. */
bool fw_json_only(const json_t *object, const char *const *keys, FwError *error);

/** Reads a list of numbers, or base64 of little-endian floats. Release the result with free(). */
float *fw_json_floats(const json_t *object, const char *key, size_t most, size_t *count,
                      FwError *error);

/** A list if it is short, and base64 if not. NULL if memory runs out. */
json_t *fw_json_from_floats(const float *floats, size_t count);

/** Takes both and returns the array. If either is NULL or memory runs out, frees them: NULL. */
json_t *fw_json_append(json_t *array, json_t *item);
