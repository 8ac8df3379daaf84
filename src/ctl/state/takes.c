#include "ctl/state/takes.h"

#include "ctl/api/values.h"

#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <unistd.h>

FwFilePath fw_take_path(const char *state, int channel, int position)
{
    return fw_file_path("%s/" FW_TAKES_FOLDER "/channel-%d/position-%02d.wav", state, channel,
                        position);
}

FwFilePath fw_verification_path(const char *state, uint64_t profile_hash, int channel)
{
    return fw_file_path("%s/" FW_VERIFICATION_FOLDER "/channel-%d/%016" PRIx64 ".wav", state,
                        channel, profile_hash);
}

FwFilePath fw_uncorrected_path(const char *state, uint64_t profile_hash, int channel)
{
    return fw_file_path("%s/" FW_VERIFICATION_FOLDER "/channel-%d/%016" PRIx64 "-uncorrected.wav",
                        state, channel, profile_hash);
}

FwFilePath fw_verified_sums_folder(const char *state)
{
    return fw_file_path("%s/" FW_VERIFICATION_FOLDER "/sums", state);
}

FwFilePath fw_verified_sum_path(const char *state, uint64_t profile_hash, const char *inputs)
{
    return fw_file_path("%s/input-%s/%016" PRIx64 ".wav", fw_verified_sums_folder(state).text,
                        inputs, profile_hash);
}

bool fw_take_exists(const char *state, int channel, int position)
{
    return access(fw_take_path(state, channel, position).text, F_OK) == 0;
}

bool fw_take_save(const char *state, int channel, int position, const FwMeasurement *take,
                  FwError *error)
{
    const FwFilePath path = fw_take_path(state, channel, position);
    FwFilePath folder = path;
    return fw_folder_make(dirname(folder.text), error) &&
           fw_measurement_save(take, path.text, error);
}

int fw_take_next(const char *state, int channel, int after)
{
    for (int position = after + 1; position <= FW_MAX_POSITIONS; position++) {
        if (fw_take_exists(state, channel, position)) {
            return position;
        }
    }
    return 0;
}

int fw_takes_count(const char *state, int channels)
{
    int most = 0;
    for (int channel = 1; channel <= channels; channel++) {
        int count = 0;
        for (int position = 0; (position = fw_take_next(state, channel, position));) {
            count++;
        }
        most = count > most ? count : most;
    }
    return most;
}

static FwFilePath channel_folder(const char *state, const char *set, int channel)
{
    return fw_file_path("%s/%s/channel-%d", state, set, channel);
}

bool fw_takes_set_aside(const char *state, int first_channel, int last_channel, FwError *error)
{
    for (int channel = first_channel; channel <= last_channel; channel++) {
        const FwFilePath earlier = channel_folder(state, FW_EARLIER_TAKES_FOLDER, channel);
        if (fw_take_next(state, channel, 0) > 0 &&
            !(fw_state_delete(earlier.text, error) && fw_folder_make(earlier.text, error) &&
              fw_state_rename(channel_folder(state, FW_TAKES_FOLDER, channel).text, earlier.text,
                              error))) {
            return false;
        }
    }
    return true;
}

bool fw_takes_restore(const char *state, int first_channel, int last_channel, FwError *error)
{
    bool found = false;
    for (int channel = first_channel; channel <= last_channel; channel++) {
        const FwFilePath current = channel_folder(state, FW_TAKES_FOLDER, channel);
        const FwFilePath earlier = channel_folder(state, FW_EARLIER_TAKES_FOLDER, channel);
        if (access(earlier.text, F_OK) != 0) {
            continue;
        }
        if (!fw_folder_make(current.text, error) ||
            renameat2(AT_FDCWD, current.text, AT_FDCWD, earlier.text, RENAME_EXCHANGE) != 0) {
            return FW_FAIL_SYSTEM(error, "cannot exchange %s and %s", current.text, earlier.text);
        }
        fw_folder_sync_above(current.text);
        found = true;
    }
    return found || FW_FAIL(error, FW_ERR_REFUSED, "no takes have been set aside");
}

FwMessage fw_take_describe(const FwMeasurement *take, int channel, int position,
                           FwArgument figures[FW_TAKE_FIGURES])
{
    const double numbers[FW_TAKE_FIGURES] = {channel,
                                             position,
                                             take->weight,
                                             fw_measurement_snr_db(take, take->main_level),
                                             1000 * take->arrival_seconds,
                                             take->drift_ppm};
    for (size_t i = 0; i < FW_TAKE_FIGURES; i++) {
        figures[i] = FW_NUMBER(isfinite(numbers[i]) ? numbers[i] : 0);
    }
    return (FwMessage){"/measure/position", figures, FW_TAKE_FIGURES};
}

/** FNV-1a */
uint64_t fw_profile_text_hash(const char *text, size_t size)
{
    uint64_t hash = 0xCBF29CE484222325U;
    for (size_t i = 0; i < size; i++) {
        hash = (hash ^ (unsigned char)text[i]) * 0x100000001B3U;
    }
    return hash;
}
