#include "osc/pattern.h"

#include "osc/message.h"

#include <lo/lo.h>
#include <stdio.h>
#include <string.h>

#define WILDCARDS "*?[{"

bool fw_is_pattern(const char *address)
{
    return strpbrk(address, WILDCARDS) != NULL;
}

/** The end of the list that opens at `open`, or NULL unless it is plain, closed and not empty. */
static const char *find_close(const char *open)
{
    const bool is_set = *open == '[';
    const char *first = open + 1 + (is_set && open[1] == '!');
    const char *close = first + strcspn(first, "/*?[]{}\\");
    const bool complete = close > first && !(is_set && close[-1] == '-');
    return complete && *close == (is_set ? ']' : '}') ? close : NULL;
}

bool fw_pattern_check(const char *pattern, FwError *error)
{
    int wildcards = 0;
    for (const char *at = pattern; (at = strpbrk(at, "*[{")); at++) {
        if (++wildcards > FW_PATTERN_MAX_WILDCARDS) {
            return FW_FAIL(error, FW_ERR_UNSUPPORTED, "a pattern has at most %d of *, [ and {",
                           FW_PATTERN_MAX_WILDCARDS);
        }
        if (*at != '*' && !find_close(at)) {
            return FW_FAIL(error, FW_ERR_FORMAT, "the list after %c is not complete", *at);
        }
    }
    return true;
}

bool fw_pattern_matches(const char *pattern, const char *address)
{
    /* Most addresses differ before the first wildcard, which is far quicker to see. */
    if (strncmp(pattern, address, strcspn(pattern, WILDCARDS)) != 0) {
        return false;
    }
    char copies[2][FW_OSC_MAX_ADDRESS];
    snprintf(copies[0], sizeof copies[0], "%s", pattern);
    snprintf(copies[1], sizeof copies[1], "%s", address);
    char *patterns = copies[0];
    char *names = copies[1];
    while (patterns && names) {
        if (!lo_pattern_match(strsep(&names, "/"), strsep(&patterns, "/"))) {
            return false;
        }
    }
    return !patterns && !names;
}
