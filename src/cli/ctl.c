/* flatwave ctl */
#include "base/memory.h"
#include "base/utf8.h"
#include "cli/arguments.h"
#include "cli/follow.h"

#include <stdio.h>
#include <string.h>

typedef struct Call {
    bool wait;
    bool follow;
    const char *awaited; /**< The address that ends an answer which comes after /sync; or NULL. */
} Call;

static const FwSetting settings[] = {
    {"wait", FW_SETTING_SWITCH, offsetof(Call, wait), .help = "wait for a job to end"},
    {"follow", FW_SETTING_SWITCH, offsetof(Call, follow),
     .help = "go on printing what arrives, as after /subscribe"},
    {0},
};

static void print_message(void *context, const FwMessage *message)
{
    Call *call = context;
    if (call->awaited && strcmp(message->address, call->awaited) == 0) {
        call->awaited = NULL;
    }
    if (!call->follow && fw_follow_show(message)) {
        return;
    }
    char text[2 * FW_TEXT_SIZE];
    for (size_t i = 0; i <= message->count; i++) {
        const FwArgument *word = i ? &message->arguments[i - 1] : &FW_TEXT(message->address);
        if (word->bytes) {
            snprintf(text, sizeof text, "%s", word->blob_size ? "(blob)" : word->bytes);
        } else {
            snprintf(text, sizeof text, "%.7g", word->number);
        }
        fw_utf8_make_printable(text);
        printf("%s%s", i && text[0] ? " " : "", text);
    }
    putchar('\n');
    fflush(stdout);
}

/** A word goes as a number only if nothing is lost by that, since 007 may be a profile's name. */
static FwArgument argument_for(const char *word)
{
    double number;
    char written[32];
    const bool is_number = fw_number_parse(word, &number) &&
                           snprintf(written, sizeof written, "%.7g", (float)number) > 0 &&
                           strcmp(written, word) == 0;
    return is_number ? FW_NUMBER(number) : FW_TEXT(word);
}

static bool converse(FwClient *client, Call *call, const FwMessage *message, FwError *error)
{
    call->awaited = strcmp(message->address, "/curve/get") == 0      ? "/curve/end"
                    : strcmp(message->address, "/devices/list") == 0 ? "/devices/count"
                                                                     : NULL;
    if (!fw_client_request(client, message, error)) {
        return false;
    }
    if (call->wait && fw_client_has_job(client)) {
        fw_follow_catch_signals();
    }
    while ((call->wait && fw_client_has_job(client)) || call->awaited || call->follow) {
        if (!fw_follow_turn(client, error)) {
            return false;
        }
    }
    return true;
}

static int run(int count, char **words)
{
    Call call = {.wait = true};
    FwClientOptions options = fw_client_defaults;
    const FwOptionGroup groups[] = {
        {fw_client_settings, &options, NULL}, {settings, &call, NULL}, {0}};
    count = fw_arguments_parse(&fw_command_ctl, groups, count, words);
    if (count == 0 || words[0][0] != '/') {
        return fw_command_misuse(&fw_command_ctl, "give an OSC address, such as /status");
    }
    FW_SCRATCH(scratch);
    FwArgument *arguments = FW_TAKE(&scratch, FwArgument, (size_t)count);
    for (int i = 1; i < count; i++) {
        arguments[i - 1] = argument_for(words[i]);
    }
    FwError error;
    FwClient *client = fw_client_new(&options, print_message, &call, &error);
    const bool done =
        client &&
        converse(client, &call, &(FwMessage){words[0], arguments, (size_t)count - 1}, &error);
    fw_client_free(client);
    return done ? FW_EXIT_OK : fw_command_fail(&error);
}

const FwCommand fw_command_ctl = {
    .name = "ctl",
    .summary = "send the daemon an OSC message and print the answer",
    .usage = "[OPTION]... ADDRESS [VALUE]...",
    .details = "Prints the answers as ADDRESS VALUE lines. An address with no value is a query.\n"
               "For a job it shows the progress, waits, and exits with the job's result; Ctrl-C\n"
               "cancels the job. `flatwave describe osc` lists the addresses.",
    .example = "flatwave ctl /volume -20",
    .run = run,
};
