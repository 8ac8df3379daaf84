/* flatwave devices */
#include "host/devices.h"

#include "base/log.h"
#include "cli/arguments.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void print_channels(const FwEndpoint *endpoint, unsigned ports)
{
    const unsigned most = ports * endpoint->most_channels;
    if (endpoint->least_channels != endpoint->most_channels) {
        printf("%u to ", endpoint->least_channels);
    }
    printf("%u channel%s", most, most == 1 ? "" : "s");
}

static void print_abilities(const FwEndpoint *endpoint, unsigned ports)
{
    static const char *const openings[] = {
        [FW_ENDPOINT_FREE] = "",
        [FW_ENDPOINT_BUSY] = "in use",
        [FW_ENDPOINT_DENIED] = "not open to this user, who may need the group audio",
        [FW_ENDPOINT_FAILED] = "it does not open",
    };
    printf("    %s", openings[endpoint->state]);
    if (endpoint->most_channels > 0) {
        fputs(endpoint->state == FW_ENDPOINT_BUSY ? " with " : "", stdout);
        print_channels(endpoint, ports);
        putchar(';');
        for (size_t i = 0; i < endpoint->rate_count; i++) {
            printf(" %u", endpoint->rates_hz[i]);
        }
        char formats[FW_ENDPOINT_TEXT_SIZE];
        fw_endpoint_spell_formats(endpoint, formats);
        printf("%s; %s", endpoint->rate_count ? " Hz" : " no usual rate",
               formats[0] ? formats : "no format that flatwave takes");
    }
    putchar('\n');
}

/** A client's ports of one direction go under one heading. */
static unsigned count_group(const FwEndpoint *first, size_t left)
{
    unsigned count = 1;
    while (first->backend == FW_BACKEND_JACK && count < left &&
           first[count].plays == first->plays && strcmp(first[count].title, first->title) == 0) {
        count++;
    }
    return count;
}

static const char *key_for(const FwEndpoint *endpoint)
{
    const bool is_port = endpoint->backend == FW_BACKEND_JACK;
    if (endpoint->plays) {
        return is_port ? "output-links" : "playback";
    }
    if (endpoint->microphone) {
        return is_port ? "mic-links" : "mic";
    }
    return is_port ? "input-links" : "capture";
}

static void print_group(const FwEndpoint *first, unsigned count)
{
    printf("%s %s: %s\n", first->backend == FW_BACKEND_JACK ? "JACK" : "ALSA",
           first->plays ? "playback" : "capture", first->title);
    if (first->microphone) {
        printf("    measurement microphone: %s\n", first->microphone);
    }
    print_abilities(first, count);
    printf("    %s = %s", key_for(first), first->name);
    for (unsigned i = 1; i < count && !first->microphone; i++) {
        printf(", %s", first[i].name);
    }
    putchar('\n');
}

static int run(int count, char **words)
{
    if (fw_arguments_parse(&fw_command_devices, (FwOptionGroup[]){{0}}, count, words) > 0) {
        return fw_command_misuse(&fw_command_devices, "it takes no arguments");
    }
    FwEndpoints endpoints = {0};
    FwError error;
    const bool has_server = fw_devices_list(NULL, &endpoints, &error);
    for (size_t i = 0; i < endpoints.count;) {
        const unsigned group = count_group(&endpoints.items[i], endpoints.count - i);
        print_group(&endpoints.items[i], group);
        i += group;
    }
    fflush(stdout);
    if (endpoints.count == 0 || endpoints.items[0].backend != FW_BACKEND_ALSA) {
        fw_log_info("no cards: none is plugged in, or this user is not in the group audio");
    }
    if (!has_server) {
        fw_log_info("no ports: %s", error.message);
    }
    free(endpoints.items);
    return FW_EXIT_OK;
}

const FwCommand fw_command_devices = {
    .name = "devices",
    .summary = "list sound cards and JACK ports, with names for the configuration",
    .usage = "",
    .details = "Gives the channels, rates and sample formats of each, and marks known measurement\n"
               "microphones. The last line of each entry goes under [audio] in the configuration;\n"
               "of a list of ports, keep one for each channel. For PipeWire's ports, run it under\n"
               "pw-jack. `flatwave ctl /devices/list` asks a running daemon for the same.",
    .example = "flatwave devices",
    .run = run,
};
