/* /adapt/start: feeds the adapter from an endless capture, and auditions each correction it gives.
 */
#include "base/clock.h"
#include "ctl/job/child/inputs.h"
#include "ctl/job/child/restraint.h"
#include "ctl/job/child/take.h"
#include "design/adaptive/adaptive_eq.h"
#include "design/adaptive/increment.h"
#include "design/analysis/band.h"
#include "design/system/inference.h"
#include "engine/profile/convert.h"
#include "engine/profile/response.h"
#include "engine/profile/transfer.h"
#include "engine/stages/kinds.h"
#include "measure/generator.h"

static const double capture_s = 16;
static const double poll_s = 0.05;
static const double news_interval_s = 0.5;

/** A joint design shares nothing between loudspeakers above this. */
static const double above_joint_bass_hz = 300;

typedef struct Adaptation {
    FwChild *child;
    FwTakePlan plan;
    FwProfile *base;  /**< The active profile, at the running rate and channels. */
    FwCurve start_db; /**< The gain of its correction. */
    bool is_in_sum;
    FwRange own_hz; /**< What it then plays alone. An end that is 0 is open. */
    FwAdaptiveEq *adapter;
    FwCaptureBuffer *capture;
    size_t frames_fed;
    FwProfile *latest;
} Adaptation;

static bool find_own_band(Adaptation *adaptation, FwError *error)
{
    const FwProfile *laid = adaptation->plan.laid;
    const size_t n = (size_t)adaptation->plan.channel - 1;
    FwSystem system;
    if (!fw_system_of(laid, NULL, &system, error)) {
        return false;
    }
    const FwSystemOutput *output = &system.outputs[n];
    const bool is_joint = fw_profile_has_path_to(laid, n);
    const FwSet sharing = fw_system_outputs_of(&system, fw_system_inputs_of(&system, fw_set_of(n)));
    adaptation->is_in_sum = !fw_profile_only_mixes(laid, n) || fw_set_count(sharing) > 1;
    adaptation->own_hz = (FwRange){fmax(output->high_pass_hz, is_joint ? above_joint_bass_hz : 0),
                                   output->low_pass_hz};
    const bool has_band = output->kind != FW_OUTPUT_SUBWOOFER &&
                          (output->low_pass_hz == 0 || fw_band_is_workable(adaptation->own_hz));
    return !is_joint || has_band ||
           FW_FAIL(error, FW_ERR_REFUSED,
                   "%s plays only bass that was designed for all loudspeakers together, so it "
                   "cannot adapt by itself; run a new session",
                   fw_system_output_title(&system, n).text);
}

/** The band of the design options, within the output's own. */
static bool confine_band(const Adaptation *adaptation, FwRange *band_hz, FwError *error)
{
    const FwRange own_hz = adaptation->own_hz;
    band_hz->low = fmax(band_hz->low, own_hz.low);
    if (own_hz.high > 0) {
        band_hz->high = band_hz->high > 0 ? fmin(band_hz->high, own_hz.high) : own_hz.high;
    }
    return band_hz->low == 0 || band_hz->high == 0 || fw_band_is_workable(*band_hz) ||
           FW_FAIL(error, FW_ERR_OPTION,
                   "too little of /design/band is played by this loudspeaker alone");
}

static FwAdaptiveEq *new_adapter(Adaptation *adaptation, FwError *error)
{
    FW_SCRATCH(scratch);
    FwDesignOptions options = adaptation->child->request.values.design;
    const bool has_band =
        find_own_band(adaptation, error) &&
        (!adaptation->is_in_sum || confine_band(adaptation, &options.band_hz, error));
    FwProfile *flat = has_band ? fw_profile_flattened(adaptation->base, error) : NULL;
    if (!flat) {
        return NULL;
    }
    FwCurve *start = &adaptation->start_db;
    *start = fw_curve_new_octaves(10, flat->rate_hz / 2, 48);
    double complex *response = FW_TAKE(&scratch, double complex, start->count);
    fw_profile_response(flat, (size_t)adaptation->plan.channel - 1, FW_CORRECTION_STAGES, start->hz,
                        start->count, response);
    for (size_t i = 0; i < start->count; i++) {
        start->value[i] = fw_gain_to_db(cabs(response[i]));
    }
    fw_profile_free(flat);
    adaptation->own_hz = options.band_hz;
    return fw_adaptive_eq_new(&options, adaptation->base->rate_hz, start, error);
}

/** The noise of the noise stimulus without its marks, as often as the capture has room. */
static bool fill_with_noise(Adaptation *adaptation, FwError *error)
{
    FwChild *child = adaptation->child;
    const FwTakePlan *plan = &adaptation->plan;
    FwOutputPath path;
    if (!fw_take_duck(child, (size_t)plan->channel - 1, &path, error)) {
        return false;
    }
    const size_t output = (size_t)plan->channel - 1;
    const double boost_db =
        fmax(fw_take_boost_db(plan, output),
             fw_profile_peak_gain_db(plan->laid, output, FW_CROSSOVER_STAGES | FW_TONE_STAGES));
    const double cap_dbfs =
        child->request.values.status.max_level_dbfs - fmax(fw_gain_to_db(path.gain) + boost_db, 0);
    const FwStimulusSpec spec = {.kind = FW_STIMULUS_NOISE,
                                 .level_dbfs = fmin(plan->spec.level_dbfs, cap_dbfs),
                                 .band_hz = plan->spec.band_hz,
                                 .colour = plan->spec.colour,
                                 .seconds = capture_s};
    FwStimulus noise = {.row_count = 0};
    const bool made = fw_stimulus_make(&noise, &spec, plan->laid->rate_hz, error);
    float *track = fw_capture_buffer_track(adaptation->capture, FW_TRACK_STIMULUS);
    for (size_t i = 0; made && i < adaptation->capture->frames; i++) {
        track[i] = noise.audio.samples[noise.rows[0].first + i % noise.rows[0].frames];
    }
    fw_stimulus_release(&noise);
    return made;
}

static bool start_tape(Adaptation *adaptation, FwError *error)
{
    const FwTakePlan *plan = &adaptation->plan;
    int fd;
    adaptation->capture = fw_capture_buffer_new(
        fw_seconds_to_frames(capture_s, plan->laid->rate_hz), true, &fd, error);
    return adaptation->capture &&
           (plan->route == FW_ROUTE_LISTEN || fill_with_noise(adaptation, error)) &&
           fw_take_play(adaptation->child, plan, adaptation->capture, fd, error);
}

static void feed(Adaptation *adaptation)
{
    FwCaptureBuffer *capture = adaptation->capture;
    const size_t position = capture->position;
    if (position - adaptation->frames_fed > capture->frames / 2) {
        adaptation->frames_fed =
            position - capture->frames / 4; /* Before the callback laps this reader. */
    }
    while (adaptation->frames_fed < position) {
        const size_t at = adaptation->frames_fed % capture->frames;
        const size_t frames = fw_min_size(position - adaptation->frames_fed, capture->frames - at);
        fw_adaptive_eq_feed(adaptation->adapter,
                            fw_capture_buffer_track(capture, FW_TRACK_PLAYED) + at,
                            fw_capture_buffer_track(capture, FW_TRACK_HEARD) + at, frames);
        adaptation->frames_fed += frames;
    }
}

/** The taps replace the linear correction. Its delay, polarity and level-dependent stages stay. */
static FwProfile *with_taps(const FwProfile *base, size_t output, const FwAudio *taps,
                            FwError *error)
{
    FwProfile *profile = fw_profile_copy(base, error);
    if (!profile) {
        return NULL;
    }
    const size_t delay_frames = fw_profile_latency_frames(base, output, FW_CORRECTION_STAGES);
    fw_profile_remove(profile, output, FW_CORRECTION_STAGES);
    bool built =
        fw_profile_add(profile, output, fw_stage_fir(taps->samples, taps->frames), error) &&
        fw_profile_add(profile, output, fw_stage_delay((double)delay_frames / base->rate_hz),
                       error);
    const FwOutput *old = &base->outputs[output];
    for (size_t i = 0; built && i < old->stage_count; i++) {
        const FwStage *stage = &old->stages[i];
        if (!fw_stage_type(stage)->linear) {
            built = fw_profile_add(profile, output, *stage, error);
        } else if (stage->role == FW_ROLE_CORRECTION && stage->kind == FW_STAGE_GAIN &&
                   stage->gain < 0) {
            built = fw_profile_add(profile, output, fw_stage_gain(-1), error);
        }
    }
    if (!built) {
        fw_profile_free(profile);
        return NULL;
    }
    return profile;
}

static FwProfile *with_increment(const Adaptation *adaptation, const FwAudio *adapted,
                                 FwError *error)
{
    const FwProfile *base = adaptation->base;
    const size_t output = (size_t)adaptation->plan.channel - 1;
    FwProfile *profile = fw_profile_copy(base, error);
    if (!profile) {
        return NULL;
    }
    FwAudio taps = fw_adaptive_increment(&adaptation->start_db, adapted, adaptation->own_hz);
    fw_profile_remove(profile, output, FW_ALL_STAGES);
    const bool built =
        fw_profile_add(profile, output, fw_stage_fir(taps.samples, taps.frames), error) &&
        fw_profile_add_from(profile, output, &base->outputs[output], FW_ALL_STAGES, error);
    fw_audio_free(&taps);
    return fw_profile_keep_if(built, profile);
}

static bool audition_if_due(Adaptation *adaptation, FwError *error)
{
    FwAudio taps;
    if (!fw_adaptive_eq_take_correction(adaptation->adapter, &taps)) {
        return true;
    }
    fw_profile_free(adaptation->latest);
    adaptation->latest =
        adaptation->is_in_sum
            ? with_increment(adaptation, &taps, error)
            : with_taps(adaptation->base, (size_t)adaptation->plan.channel - 1, &taps, error);
    fw_audio_free(&taps);
    return adaptation->latest && fw_child_audition(adaptation->child, adaptation->latest, error);
}

static bool follow_room(Adaptation *adaptation, FwError *error)
{
    FwChild *child = adaptation->child;
    double told_s = 0;
    while (!child->told_to_go_on) {
        if (adaptation->capture->finished) {
            return FW_FAIL(error, FW_ERR_REFUSED,
                           "stopped, since the volume or a trim was changed");
        }
        feed(adaptation);
        if (!audition_if_due(adaptation, error)) {
            return false;
        }
        if (fw_clock_seconds() - told_s >= news_interval_s) {
            told_s = fw_clock_seconds();
            const FwAdaptiveEqStatus status = fw_adaptive_eq_status(adaptation->adapter);
            const char *state = fw_adaptive_eq_state_names[status.state];
            fw_child_say(FW_MESSAGE("/status/job-step", FW_TEXT(state)));
            fw_child_say(FW_MESSAGE("/adapt/state", FW_TEXT(state), FW_NUMBER(status.deviation_db),
                                    FW_NUMBER(status.residual_db)));
        }
        fw_child_pause(child, poll_s);
    }
    fw_take_release(child);
    return true;
}

static bool keep_result(Adaptation *adaptation, FwError *error)
{
    FwProfile *profile = adaptation->latest;
    adaptation->latest = NULL;
    if (!profile) {
        fw_child_summarise(adaptation->child, "nothing was learnt, so the profile is as it was");
        return true;
    }
    fw_child_summarise(adaptation->child, "the adapted correction is kept, at %.2f dB deviation",
                       fw_adaptive_eq_status(adaptation->adapter).deviation_db);
    return fw_child_apply(adaptation->child, profile, "adapted", error);
}

bool fw_work_adapt(FwChild *child, FwError *error)
{
    const FwJobRequest *request = &child->request;
    FwProfile *laid = fw_child_load_curves(child, error) ? fw_child_lay_out(child, error) : NULL;
    const FwCaptureRoute route =
        request->values.adapt_source == FW_ADAPT_NOISE ? FW_ROUTE_THROUGH : FW_ROUTE_LISTEN;
    Adaptation adaptation = {child,
                             {laid, (int)fw_set_first(fw_child_chosen_outputs(child)) + 1, route,
                              .spec = request->values.stimulus},
                             .base = laid ? fw_profile_fit(child->profile, request->rate_hz,
                                                           request->input_count,
                                                           request->output_count, error)
                                          : NULL};
    adaptation.adapter = adaptation.base ? new_adapter(&adaptation, error) : NULL;
    const bool done = adaptation.adapter && start_tape(&adaptation, error) &&
                      follow_room(&adaptation, error) && keep_result(&adaptation, error);

    fw_profile_free(adaptation.latest);
    fw_capture_buffer_unmap(adaptation.capture);
    fw_adaptive_eq_free(adaptation.adapter);
    fw_curve_free(&adaptation.start_db);
    fw_profile_free(adaptation.base);
    fw_profile_free(laid);
    return done;
}
