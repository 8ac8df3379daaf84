/* An audio file is refused, or is finite and within the limits. */
#include "support/fuzz.h"

#include "format/audio/audio_file.h"

#include <stdlib.h>
#include <string.h>

void fuzz(const FwBytes *input)
{
    FwError error = {0};
    FwAudio audio;
    char *metadata;
    if (is_accepted(fw_audio_file_parse(input, FUZZ_NAME, &audio, &metadata, &error), &error)) {
        require_sound_audio(&audio);
        require(!metadata || strlen(metadata) < input->size);
    }
    fw_audio_free(&audio);
    free(metadata);
}
