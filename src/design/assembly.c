#include "design/assembly.h"

#include "design/notes.h"
#include "engine/profile/output_label.h"

#include <string.h>

bool fw_assemble_linear(FwProfile *profile, size_t output, const FwChannel *channel, FwError *error)
{
    const FwMatch *match = &channel->match;
    const double gain = (match->inverted ? -1 : 1) * fw_db_to_gain(match->gain_db);
    const FwStage delay = fw_stage_delay((double)match->delay_frames / profile->rate_hz);
    return (gain == 1 || fw_profile_add(profile, output, fw_stage_gain(gain), error)) &&
           (match->delay_frames == 0 || fw_profile_add(profile, output, delay, error)) &&
           fw_profile_add_from(profile, output, channel->linear->outputs, FW_ALL_STAGES, error);
}

static bool add_output(FwProfile *profile, size_t n, const FwProfile *base,
                       const FwChannel *channel, const FwProfile *joint, FwError *error)
{
    const FwOutput *old = &base->outputs[n];
    const FwOutputLabel label = fw_profile_label(base, n);
    memcpy(profile->outputs[n].mix, (joint ? joint : base)->outputs[n].mix, sizeof old->mix);
    return fw_profile_add_from(profile, n, old, FW_TONE_STAGES, error) &&
           (joint ? fw_profile_add_from(profile, n, &joint->outputs[n], FW_ALL_STAGES, error)
                  : fw_assemble_linear(profile, n, channel, error)) &&
           fw_profile_add_from(profile, n, channel->nonlinear->outputs, FW_ALL_STAGES, error) &&
           fw_profile_add_from(profile, n, old, FW_CROSSOVER_STAGES, error) &&
           fw_profile_put_label(profile, n, &label, error) &&
           ((joint && channel->corrected_on_paths) ||
            fw_notes_put_channel(profile, n, channel->linear, error));
}

/** The base's inputs keep their stages before a joint design's. */
static bool add_front(FwProfile *profile, const FwProfile *base, const FwProfile *joint,
                      FwError *error)
{
    bool ok = true;
    for (size_t input = 0; ok && joint && input < base->input_count; input++) {
        ok = fw_series_append_from(&profile->inputs[input], &base->inputs[input], FW_ALL_STAGES,
                                   error);
    }
    profile->crossover_hz = (joint ? joint : base)->crossover_hz;
    return ok && fw_profile_add_front_from(profile, joint ? joint : base, error);
}

FwProfile *fw_assemble(const FwProfile *base, const FwChannel *channels, const FwProfile *joint,
                       const FwDesignOptions *options, FwError *error)
{
    bool new_linear = joint != NULL;
    for (size_t n = 0; n < base->output_count; n++) {
        new_linear = new_linear || channels[n].outcome.designed;
    }
    FwProfile *profile =
        fw_profile_new(base->rate_hz, base->input_count, base->output_count, error);
    bool ok = profile && fw_notes_write_options(profile, options, error) &&
              (new_linear || fw_notes_keep_aim(profile, base, error)) &&
              add_front(profile, base, joint, error);
    for (size_t n = 0; ok && n < base->output_count; n++) {
        ok = add_output(profile, n, base, &channels[n], joint, error);
    }
    return fw_profile_keep_if(ok && (!joint || fw_profile_copy_notes(profile, joint, error)),
                              profile);
}
