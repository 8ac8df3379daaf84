#include "base/log.h"

#include "base/utf8.h"

#include <stdarg.h>
#include <stdio.h>

static _Thread_local FwLogListener *current_listener;
static _Thread_local void *current_context;
static _Thread_local bool is_muted;

void fw_log_redirect(FwLogListener *listener, void *context)
{
    current_listener = listener;
    current_context = context;
}

void fw_log_mute(bool muted)
{
    is_muted = muted;
}

void fw_log(FwLogLevel level, const char *format, ...)
{
    static const char *const labels[] = {"", "warning: ", "error: "};

    if (is_muted) {
        return;
    }
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fw_utf8_make_printable(line);

    if (current_listener) {
        current_listener(current_context, level, line);
    } else {
        fprintf(stderr, "flatwave: %s%s\n", labels[level], line);
    }
}
