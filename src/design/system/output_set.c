#include "design/system/output_set.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static const char separators[] = ", \t";

/** Fails if the output is in `taken`, and adds it. */
static bool read_output(const char *word, size_t count, FwSet *taken, size_t *output,
                        FwError *error)
{
    double number;
    if (!fw_number_parse(word, &number) || number < 1 || number != round(number)) {
        return FW_FAIL(error, FW_ERR_OPTION, "\"%.40s\" is not an output's number", word);
    }
    if (number > (double)count) {
        return FW_FAIL(error, FW_ERR_OPTION, "there is no output %.40s; the last is %zu", word,
                       count);
    }
    *output = (size_t)number - 1;
    if (fw_set_has(*taken, *output)) {
        return FW_FAIL(error, FW_ERR_OPTION, "output %zu is named twice", *output + 1);
    }
    *taken |= fw_set_of(*output);
    return true;
}

static char *copy_list(char copy[FW_TEXT_SIZE], const char *text)
{
    snprintf(copy, FW_TEXT_SIZE, "%s",
             strcasecmp(text, "none") == 0 || strcmp(text, "0") == 0 ? "" : text);
    return copy;
}

bool fw_set_parse(const char *text, size_t count, FwSet *set, FwError *error)
{
    char copy[FW_TEXT_SIZE];
    *set = 0;
    for (char *rest = copy_list(copy, text); rest;) {
        const char *word = strsep(&rest, separators);
        size_t output;
        if (*word && !read_output(word, count, set, &output, error)) {
            return false;
        }
    }
    return true;
}

void fw_set_format(FwSet set, char text[FW_TEXT_SIZE])
{
    size_t used = 0;
    text[0] = '\0';
    FW_EACH (n, set) {
        used += (size_t)snprintf(text + used, FW_TEXT_SIZE - used, "%s%zu", used ? "," : "", n + 1);
    }
}

bool fw_pairs_parse(const char *text, size_t count, size_t pairs[FW_MAX_CHANNELS], FwError *error)
{
    for (size_t n = 0; n < FW_MAX_CHANNELS; n++) {
        pairs[n] = FW_NONE;
    }
    char copy[FW_TEXT_SIZE];
    FwSet taken = 0;
    for (char *rest = copy_list(copy, text); rest;) {
        char *second = strsep(&rest, separators);
        if (!*second) {
            continue;
        }
        const char *first = strsep(&second, "+");
        size_t left;
        size_t right;
        if (!second) {
            return FW_FAIL(error, FW_ERR_OPTION, "\"%.40s\" is no pair; write 1+2,4+5 or none",
                           first);
        }
        if (!read_output(first, count, &taken, &left, error) ||
            !read_output(second, count, &taken, &right, error)) {
            return false;
        }
        pairs[left] = right;
        pairs[right] = left;
    }
    return true;
}
