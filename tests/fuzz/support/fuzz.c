#include "fuzz.h"

#include "base/log.h"
#include "base/memory.h"
#include "format/import/import.h"
#include "format/profile/profile_file.h"

#include <stdlib.h>
#include <string.h>

static void discard(void *context, FwLogLevel level, const char *line)
{
    (void)context;
    (void)level;
    (void)line;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const FwBytes input = {FW_NEW(char, size + 1), size};
    if (size > 0) {
        memcpy(input.data, data, size);
    }
    fw_log_redirect(discard, NULL);
    fuzz(&input);
    free(input.data);
    return 0;
}

void require_at(bool holds, const char *property, const char *file, int line)
{
    if (!holds) {
        fprintf(stderr, "%s:%d: %s does not hold\n", file, line, property);
        abort();
    }
}

bool is_accepted(bool accepted, const FwError *error)
{
    require(accepted || (error->status != FW_OK && error->status != FW_ERR_OPTION));
    require(accepted || error->message[0] != '\0');
    return accepted;
}

void require_sound_audio(const FwAudio *audio)
{
    require(audio->frames > 0 && audio->channels > 0 && audio->channels <= FW_MAX_CHANNELS);
    require(audio->rate_hz == 0 || fw_rate_check(audio->rate_hz, NULL));
    for (size_t i = 0; i < audio->channels * audio->frames; i++) {
        require(isfinite(audio->samples[i]));
    }
}

void require_sound_profile(FwProfile *profile)
{
    FwBytes first;
    FwBytes second;
    require(fw_profile_print(profile, &first, NULL));
    FwProfile *copy = fw_profile_parse(first.data, first.size, NULL);
    require(copy != NULL);
    require(fw_profile_print(copy, &second, NULL));
    require(strcmp(first.data, second.data) == 0);
    free(first.data);
    free(second.data);
    fw_profile_free(copy);
    fw_profile_free(profile);
}

void require_sound_import(const FwBytes *input, FwFileKind kind, double rate_hz)
{
    const FwImportOptions options = {.rate_hz = rate_hz, .device = "speakers"};
    FwError error = {0};
    FwSource source = {.name = FUZZ_NAME, .kind = kind, .bytes = *input};
    FwProfile *profile =
        kind == FW_FILE_ZIP || fw_text_parse(input, FUZZ_NAME, &source.text, &error)
            ? fw_import_source(&source, &options, NULL, &error)
            : NULL;
    if (is_accepted(profile, &error)) {
        require_sound_profile(profile);
    }
    fw_text_free(&source.text);
}
