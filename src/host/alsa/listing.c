#include "host/alsa/listing.h"

#include "host/alsa/pcm.h"

static int compare_rates(const void *a, const void *b)
{
    return (int)*(const unsigned *)a - (int)*(const unsigned *)b;
}

static void read_abilities(snd_pcm_t *pcm, FwEndpoint *endpoint)
{
    snd_pcm_hw_params_t *space;
    snd_pcm_hw_params_alloca(&space);
    if (snd_pcm_hw_params_any(pcm, space) < 0) {
        endpoint->state = FW_ENDPOINT_FAILED;
        return;
    }
    snd_pcm_hw_params_get_channels_min(space, &endpoint->least_channels);
    snd_pcm_hw_params_get_channels_max(space, &endpoint->most_channels);
    for (size_t n = 0; n < FW_STANDARD_RATE_COUNT; n++) {
        if (snd_pcm_hw_params_test_rate(pcm, space, fw_standard_rates_hz[n], 0) == 0) {
            endpoint->rates_hz[endpoint->rate_count++] = fw_standard_rates_hz[n];
        }
    }
    qsort(endpoint->rates_hz, endpoint->rate_count, sizeof *endpoint->rates_hz, compare_rates);
    for (FwSampleFormat format = FW_SAMPLES_FLOAT; format <= FW_SAMPLES_S16; format++) {
        if (snd_pcm_hw_params_test_format(pcm, space, fw_alsa_formats[format]) == 0) {
            endpoint->formats |= 1U << format;
        }
    }
}

static const char *value_in(const char *text, const char *key)
{
    const char *found = strstr(text, key);
    return found ? found + strlen(key) : "";
}

void fw_alsa_read_use(const char *text, FwEndpoint *endpoint)
{
    endpoint->least_channels = (unsigned)strtoul(value_in(text, "\nchannels: "), NULL, 10);
    endpoint->most_channels = endpoint->least_channels;
    endpoint->rates_hz[0] = (unsigned)strtoul(value_in(text, "\nrate: "), NULL, 10);
    endpoint->rate_count = endpoint->rates_hz[0] > 0;

    char name[32] = "";
    sscanf(value_in(text, "\nformat: "), "%31s", name);
    for (FwSampleFormat format = FW_SAMPLES_FLOAT; format <= FW_SAMPLES_S16; format++) {
        if (snd_pcm_format_value(name) == fw_alsa_formats[format]) {
            endpoint->formats = 1U << format;
        }
    }
}

static void find_use(int card, int device, FwEndpoint *endpoint)
{
    char text[FW_TEXT_SIZE];
    snprintf(text, sizeof text, "/proc/asound/card%d/pcm%d%c/sub0/hw_params", card, device,
             endpoint->plays ? 'p' : 'c');
    FILE *file = fopen(text, "re");
    if (file) {
        text[fread(text, 1, sizeof text - 1, file)] = '\0';
        fclose(file);
        fw_alsa_read_use(text, endpoint);
    }
}

static void list_stream(snd_ctl_t *control, const snd_ctl_card_info_t *card, int device,
                        snd_pcm_stream_t direction, FwEndpoints *endpoints)
{
    snd_pcm_info_t *info;
    snd_pcm_info_alloca(&info);
    snd_pcm_info_set_device(info, (unsigned)device);
    snd_pcm_info_set_stream(info, direction);
    if (snd_ctl_pcm_info(control, info) < 0) {
        return;
    }
    FwEndpoint endpoint = {FW_BACKEND_ALSA, .plays = direction == SND_PCM_STREAM_PLAYBACK};
    snprintf(endpoint.name, sizeof endpoint.name, "hw:%s,%d", snd_ctl_card_info_get_id(card),
             device);
    snprintf(endpoint.title, sizeof endpoint.title, "%s, %s", snd_ctl_card_info_get_name(card),
             snd_pcm_info_get_name(info));

    snd_pcm_t *pcm;
    const int result = snd_pcm_open(&pcm, endpoint.name, direction, SND_PCM_NONBLOCK);
    if (result == 0) {
        read_abilities(pcm, &endpoint);
        snd_pcm_close(pcm);
    } else if (result == -EBUSY) {
        endpoint.state = FW_ENDPOINT_BUSY;
        find_use(snd_ctl_card_info_get_card(card), device, &endpoint);
    } else {
        endpoint.state = result == -EACCES ? FW_ENDPOINT_DENIED : FW_ENDPOINT_FAILED;
    }
    fw_endpoints_add(endpoints, &endpoint);
}

static void list_card(int index, FwEndpoints *endpoints)
{
    char name[32];
    snprintf(name, sizeof name, "hw:%d", index);
    snd_ctl_t *control;
    if (snd_ctl_open(&control, name, 0) < 0) {
        return;
    }
    snd_ctl_card_info_t *card;
    snd_ctl_card_info_alloca(&card);
    const bool known = snd_ctl_card_info(control, card) == 0;
    for (int device = -1; known && snd_ctl_pcm_next_device(control, &device) == 0 && device >= 0;) {
        list_stream(control, card, device, SND_PCM_STREAM_PLAYBACK, endpoints);
        list_stream(control, card, device, SND_PCM_STREAM_CAPTURE, endpoints);
    }
    snd_ctl_close(control);
}

void fw_alsa_list(FwEndpoints *endpoints)
{
    for (int card = -1; snd_card_next(&card) == 0 && card >= 0;) {
        list_card(card, endpoints);
    }
}

static int find_microphone(const char *model)
{
    for (int card = -1; snd_card_next(&card) == 0 && card >= 0;) {
        char *name = NULL;
        const bool found =
            snd_card_get_name(card, &name) == 0 && fw_known_microphone(name) == model;
        free(name);
        if (found) {
            return card;
        }
    }
    return -1;
}

void fw_alsa_resolve_microphone(const char *pcm, char resolved[FW_TEXT_SIZE])
{
    snprintf(resolved, FW_TEXT_SIZE, "%s", pcm);
    const char *start = strchr(pcm, ':');
    if (!start) {
        return;
    }
    start += strncmp(start, ":CARD=", strlen(":CARD=")) == 0 ? strlen(":CARD=") : 1;
    const char *end = strchrnul(start, ',');
    char id[FW_ENDPOINT_TEXT_SIZE];
    snprintf(id, sizeof id, "%.*s", (int)(end - start), start);

    const char *model = fw_known_microphone(id);
    const int card = model && snd_card_get_index(id) < 0 ? find_microphone(model) : -1;
    if (card >= 0) {
        snprintf(resolved, FW_TEXT_SIZE, "%.*s%d%s", (int)(start - pcm), pcm, card, end);
    }
}
