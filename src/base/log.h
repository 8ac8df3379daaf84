/* Lines for a person, on standard error. Never from the audio thread. */
#pragma once

#include "base/error.h"

typedef enum FwLogLevel {
    FW_LOG_INFO,
    FW_LOG_WARNING,
    FW_LOG_ERROR,
} FwLogLevel;

/** Control characters in the line, which may quote a user's text, are replaced. */
void fw_log(FwLogLevel level, const char *format, ...) FW_PRINTF(2);

#define fw_log_info(...) fw_log(FW_LOG_INFO, __VA_ARGS__)
#define fw_log_warning(...) fw_log(FW_LOG_WARNING, __VA_ARGS__)
#define fw_log_error(...) fw_log(FW_LOG_ERROR, __VA_ARGS__)

typedef void FwLogListener(void *context, FwLogLevel level, const char *line);

/** Sends the calling thread's lines to `listener` instead. NULL restores standard error. */
void fw_log_redirect(FwLogListener *listener, void *context);

/** Drops the calling thread's lines, for work that is done a second time. */
void fw_log_mute(bool muted);
