/* Raw samples, in every format, are refused or are finite. */
#include "support/fuzz.h"

#include "format/audio/taps_file.h"

void fuzz(const FwBytes *input)
{
    for (FwRawFormat format = 0; fw_raw_format_names[format] && input->size > 0; format++) {
        FwError error = {0};
        FwSamples samples = {0};
        if (is_accepted(fw_raw_samples_parse(input, FUZZ_NAME ".raw", format, &samples, &error),
                        &error)) {
            require_sound_audio(&samples.audio);
        }
        fw_samples_free(&samples);
    }
}
