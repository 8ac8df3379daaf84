#include "design/system/bass_management.h"

#include "base/log.h"
#include "design/assembly.h"
#include "design/bass/bins.h"
#include "design/bass/joint.h"
#include "design/withheld.h"
#include "engine/profile/crossover.h"
#include "engine/profile/response.h"

static const double usual_crossover_hz = 80;
static const size_t crossover_order = 4;

static bool lay_plain(FwProfile *profile, const FwSystem *system, const FwDesignOptions *options,
                      FwSlope slope, FwError *error)
{
    const FwSlope none = {0};
    bool ok = true;
    for (size_t n = 0; ok && n < system->output_count; n++) {
        const FwSystemOutput *output = &system->outputs[n];
        double *mix = profile->outputs[n].mix;
        double total = 0;
        for (size_t input = 0; input < system->input_count; input++) {
            const double extra_db = input == system->lfe_input ? options->bass.lfe_gain_db : 0;
            mix[input] = output->feed[input] * fw_db_to_gain(extra_db);
            total += fabs(mix[input]);
        }
        for (size_t input = 0; total > 1 && input < system->input_count; input++) {
            mix[input] /= total;
        }
        ok = output->kind == FW_OUTPUT_SUBWOOFER ? fw_crossover_add(profile, n, none, slope, error)
                                                 : fw_crossover_add(profile, n, slope, none, error);
    }
    return ok;
}

bool fw_add_plain_bass_management(FwBaseProfile *base, const FwSystem *system,
                                  const FwDesignOptions *options, bool *added, FwError *error)
{
    const FwSet subwoofers = fw_system_outputs_of_kind(system, FW_OUTPUT_SUBWOOFER);
    const FwSet mains = fw_system_outputs_of(system, ~(FwSet)0) & ~subwoofers;
    bool divided = false;
    bool all_ended = true;
    FW_EACH (n, mains | subwoofers) {
        const FwSystemOutput *output = &system->outputs[n];
        divided = divided || output->high_pass_hz > 0 || output->low_pass_hz > 0;
        all_ended = all_ended && (fw_set_has(mains, n) || output->low_pass_hz > 0);
    }
    if (mains && divided && !all_ended) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "subwoofers are designed jointly only from takes with phase and a common "
                       "time; measure them so, or give each subwoofer a lowpass");
    }
    *added = mains && subwoofers && !divided;
    const double asked_hz = options->bass.crossover_hz;
    const FwSlope slope = {*added ? FW_SLOPE_LINKWITZ_RILEY : FW_SLOPE_NONE,
                           asked_hz > 0 ? asked_hz : usual_crossover_hz, crossover_order};
    fw_log_warning("the bass is not designed jointly, as that needs takes with phase and a common "
                   "time; each loudspeaker is corrected by itself%s",
                   *added ? ", behind a plain crossover" : "");
    return lay_plain(base->own, system, options, slope, error) &&
           lay_plain(base->laid, system, options, slope, error);
}

/** Sets the output's input, and gives its correction with the factor of that input in it. */
static FwProfile *describe_main(const FwSystem *system, const FwChannel *channel, size_t n,
                                FwBassOutput *output, FwError *error)
{
    const FwSet inputs = fw_system_inputs_of(system, fw_set_of(n));
    if (fw_set_count(inputs) > 1) {
        fw_error_set(error, FW_ERR_UNSUPPORTED,
                     "%s plays several inputs, but in a joint bass design a main loudspeaker has "
                     "one; change its `from`, or name it as a subwoofer",
                     fw_system_output_title(system, n).text);
        return NULL;
    }
    output->input = inputs ? fw_set_first(inputs) : FW_NO_INPUT;
    const double feed = inputs ? system->outputs[n].feed[output->input] : 1;
    FwProfile *correction = fw_profile_new(channel->linear->rate_hz, 1, 1, error);
    return fw_profile_keep_if(
        correction && (feed == 1 || fw_profile_add(correction, 0, fw_stage_gain(feed), error)) &&
            fw_assemble_linear(correction, 0, channel, error),
        correction);
}

FwProfile *fw_design_joint_bass(const FwSystem *system, const FwSeats *seats,
                                const FwChannel *channels, const FwDesignOptions *options,
                                FwError *error)
{
    const FwSet subwoofers = fw_system_outputs_of_kind(system, FW_OUTPUT_SUBWOOFER);
    FwBassOutput outputs[FW_MAX_CHANNELS];
    FwProfile *corrections[FW_MAX_CHANNELS] = {0};
    size_t spent_frames = 0;
    bool ok = true;
    for (size_t n = 0; ok && n < system->output_count; n++) {
        const size_t pair = system->outputs[n].pair;
        outputs[n] = (FwBassOutput){.subwoofer = fw_set_has(subwoofers, n),
                                    .input = FW_NO_INPUT,
                                    .partner = pair == FW_NONE ? n : pair,
                                    .loudspeaker = seats->loudspeakers[n],
                                    .crossover = channels[n].crossover};
        if (!outputs[n].subwoofer) {
            corrections[n] = describe_main(system, &channels[n], n, &outputs[n], error);
            outputs[n].correction = corrections[n];
            ok =
                corrections[n] && fw_withheld_drop_below(channels[n].linear, FW_BASS_TOP_HZ, error);
        }
        spent_frames = fw_max_size(
            spent_frames, fw_profile_latency_frames(channels[n].nonlinear, 0, FW_ALL_STAGES));
    }
    const FwBassRequest request = {
        .options = options,
        .rate_hz = seats->grid.rate_hz,
        .outputs = outputs,
        .output_count = system->output_count,
        .input_count = system->input_count,
        .lfe_input = system->lfe_input == FW_NONE ? FW_NO_INPUT : system->lfe_input,
        .support = options->system.support != FW_OFF,
        .spent_seconds = (double)spent_frames / seats->grid.rate_hz,
    };
    FwProfile *joint = ok ? fw_joint_bass(&request, error) : NULL;
    for (size_t n = 0; n < system->output_count; n++) {
        fw_profile_free(corrections[n]);
    }
    return joint;
}
