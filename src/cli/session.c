/* flatwave session */
#include "base/log.h"
#include "base/numbers.h"
#include "cli/arguments.h"
#include "cli/follow.h"
#include "ctl/api/values.h"

#include <jansson.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MOST_FIELDS = 6,
    UNATTENDED_WAIT_S = 10,
};

/** Options that set an address before the run, in the order of their rows below. */
static const char *const addresses[] = {
    "/measure/channel",  "/measure/level",    "/measure/stimulus",  "/design/method",
    "/design/target",    "/design/band",      "/design/subwoofers", "/design/lfe",
    "/design/crossover", "/design/support",   "/design/latency",    "/design/bass-effort",
    "/design/pairs",     "/measure/reference"};

typedef struct Call {
    int positions;
    double wait_s; /**< Negative if it was not given. */
    char move[FW_TEXT_SIZE];
    char values[FW_COUNT(addresses)][FW_TEXT_SIZE];

    int awaited_position; /**< Where the daemon wants the microphone, or 0. */
    json_t *result;
} Call;

#define AT(field) offsetof(Call, field)
static const FwSetting settings[] = {
    {"positions", FW_SETTING_INTEGER, AT(positions), NULL, "how many microphone positions",
     .low = 1, .high = FW_MAX_POSITIONS},
    {"wait", FW_SETTING_NUMBER, AT(wait_s), "s",
     "time to move the microphone; otherwise Enter goes on, or 10 s with no terminal",
     .high = 3600},
    {"move", FW_SETTING_TEXT, AT(move), "COMMAND",
     .help = "a shell command that moves the microphone to $FLATWAVE_POSITION"},
    {"channel", FW_SETTING_TEXT, AT(values[0]), "N", .help = "sets /measure/channel"},
    {"level", FW_SETTING_TEXT, AT(values[1]), "dBFS", .help = "sets /measure/level"},
    {"stimulus", FW_SETTING_TEXT, AT(values[2]), "NAME", .help = "sets /measure/stimulus"},
    {"method", FW_SETTING_TEXT, AT(values[3]), "NAME", .help = "sets /design/method"},
    {"target", FW_SETTING_TEXT, AT(values[4]), "NAME", .help = "sets /design/target"},
    {"band", FW_SETTING_TEXT, AT(values[5]), "LOW:HIGH", .help = "sets /design/band"},
    {"subwoofers", FW_SETTING_TEXT, AT(values[6]), "LIST", .help = "sets /design/subwoofers"},
    {"lfe", FW_SETTING_TEXT, AT(values[7]), "N", .help = "sets /design/lfe"},
    {"crossover", FW_SETTING_TEXT, AT(values[8]), "HZ", .help = "sets /design/crossover"},
    {"support", FW_SETTING_TEXT, AT(values[9]), "auto|on|off", .help = "sets /design/support"},
    {"latency", FW_SETTING_TEXT, AT(values[10]), "MS", .help = "sets /design/latency"},
    {"bass-effort", FW_SETTING_TEXT, AT(values[11]), "DB", .help = "sets /design/bass-effort"},
    {"pairs", FW_SETTING_TEXT, AT(values[12]), "LIST", .help = "sets /design/pairs"},
    {"reference", FW_SETTING_TEXT, AT(values[13]), "N", .help = "sets /measure/reference"},
    {0},
};

/** Each of these events becomes an object in a list of the result. */
static const struct {
    const char *address;
    const char *list;
    const char *fields[MOST_FIELDS];
} records[] = {
    {"/system/output", "outputs", {"channel", "kind", "name"}},
    {"/measure/position",
     "takes",
     {"channel", "position", "weight", "snr_db", "arrival_ms", "drift_ppm"}},
    {"/measure/refused", "refused", {"channel", "reason"}},
    {"/design/result", "design", {"channel", "before_db", "predicted_db"}},
    {"/design/matching", "matching", {"channel", "gain_db", "latency_ms", "inverted"}},
    {"/design/sum",
     "sums",
     {"inputs", "before_db", "predicted_db", "spread_before_db", "spread_db"}},
    {"/design/withheld", "withheld", {"channel", "low_hz", "high_hz", "cause", "reason", "remedy"}},
    {"/verify/result", "verification", {"channel", "before_db", "predicted_db", "after_db"}},
    {"/verify/sum", "verification_sums", {"inputs", "before_db", "predicted_db", "after_db"}},
    {"/verify/level",
     "levels",
     {"channel", "level_dbfs", "before", "after", "level_before", "level_after"}},
    {"/warning", "warnings", {"text"}},
};

static json_t *to_json(const FwArgument *argument)
{
    if (argument->bytes) {
        return json_string(argument->bytes);
    }
    const double number = argument->number;
    return fabs(number) < INT_MAX && number == round(number) ? json_integer((int)number)
                                                             : json_real(number);
}

static void hear(void *context, const FwMessage *message)
{
    Call *call = context;
    fw_follow_show(message);
    for (size_t i = 0; i < FW_COUNT(records); i++) {
        if (strcmp(message->address, records[i].address) == 0) {
            json_t *record = json_object();
            for (size_t k = 0; k < fw_min_size(message->count, MOST_FIELDS); k++) {
                json_object_set_new(record, records[i].fields[k], to_json(&message->arguments[k]));
            }
            json_array_append_new(json_object_get(call->result, records[i].list), record);
        }
    }
    if (strcmp(message->address, "/session/waiting") == 0) {
        call->awaited_position = (int)fw_message_number(message, 0);
    } else if (strcmp(message->address, "/job/done") == 0) {
        json_object_set_new(call->result, "message", json_string(fw_message_text(message, 1)));
    } else if (strcmp(message->address, "/status/profile") == 0) {
        json_object_set_new(call->result, "profile", json_string(fw_message_text(message, 0)));
    }
}

static bool run_mover(const Call *call, int position, FwError *error)
{
    char number[16];
    char command[FW_TEXT_SIZE + 16];
    snprintf(number, sizeof number, "%d", position);
    snprintf(command, sizeof command, "exec >&2; %s", call->move); /* The result has stdout. */
    setenv("FLATWAVE_POSITION", number, true);
    // NOLINTNEXTLINE(cert-env33-c): the option is a shell command, given by the user who runs it.
    return system(command) == 0 ||
           FW_FAIL(error, FW_ERR_SYSTEM, "the --move command failed at position %d", position);
}

static bool move_microphone(const Call *call, int position, FwError *error)
{
    if (call->move[0] && !run_mover(call, position, error)) {
        return false;
    }
    const bool by_hand = !call->move[0] && position > 1;
    if (by_hand && call->wait_s < 0 && isatty(STDIN_FILENO)) {
        fw_log_info("press Enter when it is in place");
        for (int key = 0; key != '\n' && key != EOF;) {
            key = getchar();
        }
    } else if (by_hand || call->move[0]) {
        const double usual_s = by_hand ? UNATTENDED_WAIT_S : 0;
        poll(NULL, 0, (int)(1000 * (call->wait_s < 0 ? usual_s : call->wait_s)));
    }
    return true;
}

static bool start(FwClient *client, const Call *call, FwError *error)
{
    for (size_t i = 0; i < FW_COUNT(addresses); i++) {
        if (call->values[i][0] &&
            !fw_client_request(client, FW_MESSAGE(addresses[i], FW_TEXT(call->values[i])), error)) {
            return false;
        }
    }
    /* This command keeps the time, so the daemon is to wait for it. */
    return fw_client_request(client, FW_MESSAGE("/session/wait", FW_NUMBER(0)), error) &&
           move_microphone(call, 1, error) &&
           fw_client_request(client, FW_MESSAGE("/session/start", FW_NUMBER(call->positions)),
                             error);
}

static bool accompany(FwClient *client, Call *call, FwError *error)
{
    fw_follow_catch_signals();
    while (fw_client_has_job(client)) {
        const int position = call->awaited_position;
        call->awaited_position = 0;
        if (position && !move_microphone(call, position, error)) {
            fw_client_request(client, &(FwMessage){.address = "/job/cancel"}, NULL);
            return false;
        }
        /* A tablet may have sent it already, so a refusal matters only if the job has gone. */
        if (position && !fw_follow_interrupted() &&
            !fw_client_request(client, &(FwMessage){.address = "/session/next"}, error) &&
            !fw_client_has_job(client)) {
            return false;
        }
        if (fw_client_has_job(client) && !fw_follow_turn(client, error)) {
            return false;
        }
    }
    return true;
}

static int run(int count, char **words)
{
    Call call = {.positions = 5, .wait_s = -1};
    FwClientOptions options = fw_client_defaults;
    const FwOptionGroup groups[] = {
        {settings, &call, NULL}, {fw_client_settings, &options, NULL}, {0}};
    if (fw_arguments_parse(&fw_command_session, groups, count, words) > 0) {
        return fw_command_misuse(&fw_command_session, "\"%s\" is not an option", words[0]);
    }
    call.result = json_pack("{s:b, s:s, s:n}", "ok", false, "message", "", "profile");
    for (size_t i = 0; i < FW_COUNT(records); i++) {
        json_object_set_new(call.result, records[i].list, json_array());
    }
    FwError error;
    FwClient *client = fw_client_new(&options, hear, &call, &error);
    const bool done = client && start(client, &call, &error) && accompany(client, &call, &error);
    if (done || (client && error.status == FW_ERR_REFUSED)) {
        fw_client_request(client, &(FwMessage){.address = "/status/profile"}, NULL);
    }
    fw_client_free(client);

    json_object_set_new(call.result, "ok", json_boolean(done));
    if (!done) {
        json_object_set_new(call.result, "message", json_string(error.message));
    }
    json_dumpf(call.result, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(5));
    putchar('\n');
    json_decref(call.result);
    return done ? FW_EXIT_OK : fw_command_fail(&error);
}

const FwCommand fw_command_session = {
    .name = "session",
    .summary = "have the daemon measure, design, apply and verify, and print the result as JSON",
    .usage = "[OPTION]...",
    .details =
        "Walks a running daemon through the positions, starting at once with the microphone\n"
        "where your head is. The previous profile comes back if the new one measures worse.\n"
        "Progress goes to standard error. The exit status is 0 if the new profile was kept.",
    .example = "flatwave session --positions 5 --wait 15 --subwoofers 3,4 > result.json",
    .run = run,
};
