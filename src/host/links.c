#include "host/links.h"

#include "base/utf8.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static char *trim(char *text)
{
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length > 0 && strchr(" \t", text[length - 1])) {
        text[--length] = '\0';
    }
    return text;
}

static bool is_same(char a, char b, bool any_case)
{
    return a == b || (any_case && tolower((unsigned char)a) == tolower((unsigned char)b));
}

/** Not fnmatch(), since PipeWire puts brackets in names. */
static bool matches(const char *pattern, const char *name, const char *number, bool any_case)
{
    const size_t digits = strlen(number);
    const char *after_star = NULL;
    const char *star_reach = NULL;
    while (*name) {
        if (*pattern == '*') {
            after_star = ++pattern;
            star_reach = name;
        } else if (*pattern == '#' && strncmp(name, number, digits) == 0) {
            pattern++;
            name += digits;
        } else if (*pattern == '?' || is_same(*pattern, *name, any_case)) {
            pattern++;
            name++;
        } else if (after_star) {
            pattern = after_star;
            name = ++star_reach;
        } else {
            return false;
        }
    }
    return pattern[strspn(pattern, "*")] == '\0';
}

static bool check_entry(char *entry, FwError *error)
{
    while (entry) {
        const char *pattern = trim(strsep(&entry, "|"));
        if (pattern[0] && !strchr(pattern, ':')) {
            return FW_FAIL(error, FW_ERR_OPTION,
                           "\"%.100s\" is not CLIENT:PORT; `flatwave devices` lists the ports",
                           pattern);
        }
    }
    return true;
}

bool fw_links_check(const char *links, int channels, FwError *error)
{
    char copy[FW_TEXT_SIZE];
    snprintf(copy, sizeof copy, "%s", links);
    int entries = 0;
    for (char *rest = copy; rest; entries++) {
        if (!check_entry(strsep(&rest, ","), error)) {
            return false;
        }
    }
    return entries <= channels ||
           FW_FAIL(error, FW_ERR_OPTION,
                   "%d entries for %d channel%s; put | between the ports of one channel", entries,
                   channels, channels == 1 ? "" : "s");
}

void fw_links_entry(const char *links, int channel, char entry[FW_TEXT_SIZE])
{
    char copy[FW_TEXT_SIZE];
    snprintf(copy, sizeof copy, "%s", links);

    const bool serves_all = !strchr(links, ',') && strchr(links, '#');
    char *rest = copy;
    char *found = strsep(&rest, ",");
    for (int i = 0; i < channel && !serves_all; i++) {
        found = strsep(&rest, ",");
    }
    snprintf(entry, FW_TEXT_SIZE, "%s", found ? trim(found) : "");
}

static bool entry_matches(const char *links, int channel, const char *port, bool any_case)
{
    char number[16];
    snprintf(number, sizeof number, "%d", channel + 1);
    char entry[FW_TEXT_SIZE];
    fw_links_entry(links, channel, entry);
    for (char *rest = entry; rest;) {
        if (matches(trim(strsep(&rest, "|")), port, number, any_case)) {
            return true;
        }
    }
    return false;
}

bool fw_links_match(const char *links, int channel, const char *port)
{
    return entry_matches(links, channel, port, false);
}

bool fw_links_match_any_case(const char *links, int channel, const char *port)
{
    return entry_matches(links, channel, port, true);
}

void fw_links_disguise(char *port)
{
    fw_utf8_make_printable(port);
    for (char *at = port; (at = strstr(at, "\u00A0"));) {
        memset(at, '?', strlen("\u00A0"));
    }
    for (char *at = port; *at; at++) {
        const bool is_outer_space = *at == ' ' && (at == port || !at[1]);
        if (is_outer_space || strchr(",|#;*\"", *at)) {
            *at = '?';
        }
    }
}
