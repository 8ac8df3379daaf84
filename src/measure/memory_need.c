#include "measure/memory_need.h"

#include "base/available_memory.h"
#include "base/fft.h"
#include "base/numbers.h"
#include "measure/sync/timing.h"

/** Two arrays of doubles, and the tables and buffers of the transform's plan. */
static const double transform_bytes_per_point = 24;

/** Plans, spectra of the marks and all else that does not grow with the take. */
static const double fixed_bytes = 30e6;

/** The spectra that are made of a response, of up to four times its length. */
static const double bytes_per_response_frame = 80;

/** The longest stretch that is transformed whole. */
static double longest_transform(const FwStimulus *stimulus, double frames)
{
    const FwStimulusSpec *spec = &stimulus->spec;
    const double rate_hz = stimulus->audio.rate_hz;
    const double row_frames = (double)stimulus->rows[0].frames;
    if (!fw_is_found_by_marks(stimulus)) {
        return frames + row_frames / 2;
    }
    const double searched = 2 * (frames - (double)stimulus->audio.frames);
    const double piece = spec->kind == FW_STIMULUS_MLS
                             ? exp2(spec->order)
                             : (spec->seconds + 2 * spec->decay_seconds) * rate_hz;
    return fmax(searched, piece);
}

double fw_analysis_bytes(const FwStimulus *stimulus, double recording_rate_hz, size_t frames)
{
    const double rate_hz = stimulus->audio.rate_hz;
    const double converted = (double)frames * rate_hz / recording_rate_hz;
    const double response = stimulus->spec.decay_seconds * rate_hz;
    const bool keeps_residue = stimulus->spec.kind == FW_STIMULUS_NOISE;
    const double copies = (double)frames + converted +
                          (fw_is_found_by_marks(stimulus) ? (double)stimulus->audio.frames : 0) +
                          4 * response * (double)stimulus->row_count;
    const size_t points = fw_fft_size((size_t)longest_transform(stimulus, converted));
    return fixed_bytes + sizeof(float) * copies +
           (keeps_residue ? 4 : 1) * bytes_per_response_frame * response +
           transform_bytes_per_point * (double)points;
}

bool fw_check_take_memory(double bytes, FwError *error)
{
    const double available = fw_available_memory_bytes();
    return bytes <= available ||
           FW_FAIL(error, FW_ERR_MEMORY,
                   "this take needs %.0f MB more memory, and %.0f MB is free; use a lower rate, or "
                   "a shorter stimulus with --repeats, and cut the recording close to the sound",
                   bytes / 1e6, available / 1e6);
}
