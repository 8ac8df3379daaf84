#include "design/system/prediction.h"

#include "base/fft.h"
#include "design/analysis/band.h"
#include "design/notes.h"
#include "design/system/common_time.h"
#include "design/system/inference.h"
#include "design/system/recognition.h"
#include "design/system/takes.h"
#include "design/target.h"
#include "engine/profile/transfer.h"

static const FwRange audible_hz = {16, 20000};
static const double flat_share_of_rate = 0.45;
static const double highest_pair_hz = 500;
static const double highest_lfe_hz = 120;

static const FwRoles judged = FW_CORRECTION_STAGES | FW_CROSSOVER_STAGES;

typedef struct Work {
    const FwProfile *profile;
    const FwSystem *system;
    FwSeats seats;
    /* Without the outputs' crossovers, which the takes have been through. */
    FwProfile *after;
    FwProfile *before;
} Work;

static FwProfile *without_crossovers(const FwProfile *profile, FwError *error)
{
    FwProfile *copy = fw_profile_copy(profile, error);
    for (size_t n = 0; copy && n < copy->output_count; n++) {
        fw_profile_remove(copy, n, FW_CROSSOVER_STAGES);
    }
    return copy;
}

/** A subwoofer that has no low-pass yet plays only what no main does. */
static FwProfile *routing_alone(const FwSystem *system, double rate_hz, FwError *error)
{
    FwProfile *profile = fw_profile_new(rate_hz, system->input_count, system->output_count, error);
    const FwSet subwoofers = fw_system_outputs_of_kind(system, FW_OUTPUT_SUBWOOFER);
    for (size_t input = 0; profile && input < system->input_count; input++) {
        const bool has_main = fw_system_outputs_of(system, fw_set_of(input)) & ~subwoofers;
        for (size_t n = 0; n < system->output_count; n++) {
            const FwSystemOutput *output = &system->outputs[n];
            const bool idle = has_main && fw_set_has(subwoofers, n) && output->low_pass_hz == 0;
            profile->outputs[n].mix[input] = idle ? 0 : output->feed[input];
        }
    }
    return profile;
}

static FwDrive drive_of(FwScratch *scratch, const FwSeats *seats, const FwProfile *profile,
                        FwSignal signal, FwRoles roles)
{
    FwDrive drive = {.outputs = fw_signal_reach(signal, profile)};
    FW_EACH (n, drive.outputs) {
        double complex *sum = FW_TAKE(scratch, double complex, seats->bins);
        FW_EACH (input, fw_signal_inputs(signal)) {
            FW_SCRATCH(own);
            const double complex *part =
                fw_profile_feeds(profile, input, n)
                    ? fw_profile_transfer_spectrum(&own, profile, input, n, roles, seats->size)
                    : NULL;
            for (size_t k = 0; part && k < seats->bins; k++) {
                sum[k] += part[k];
            }
        }
        drive.spectra[n] = sum;
    }
    return drive;
}

/** What the takes cover, and the crossovers let through. */
static FwRange open_band(const Work *work, FwSet outputs)
{
    FwRange open_hz = {INFINITY, 0};
    FW_EACH (n, outputs) {
        const FwMeasurement *take = work->seats.loudspeakers[n].positions[0];
        open_hz = (FwRange){fmin(open_hz.low, take->low_hz), fmax(open_hz.high, take->high_hz)};
    }
    open_hz = fw_range_overlap(open_hz, fw_system_open_band(work->system, outputs));
    open_hz.high = fmin(open_hz.high, flat_share_of_rate * work->profile->rate_hz);
    open_hz = fw_range_overlap(open_hz, audible_hz);
    return fw_band_is_workable(open_hz) ? open_hz : audible_hz;
}

/** The band that was designed for, as far as the notes tell, and otherwise the sum's usable one. */
static FwNotedBand choose_band(const Work *work, FwSignal signal, const double *power)
{
    const FwSet own = fw_system_outputs_of(work->system, fw_signal_inputs(signal));
    const FwRange open_hz = open_band(work, own);
    const FwUsableBand usable = fw_usable_band(&work->seats.grid, power, open_hz);
    const FwNotedBand asked = fw_notes_read_band(work->profile, FW_NONE);
    FwNotedBand band = asked;
    if (band.hz.low == 0 && band.high_pass_hz == 0 && usable.rolls_off) {
        band.high_pass_hz = fw_corner_for_edge(usable.hz.low);
    }
    band.hz = (FwRange){band.hz.low > 0 ? band.hz.low : usable.hz.low,
                        band.hz.high > 0 ? band.hz.high : usable.hz.high};

    FwNotedBand lowest = {.hz = {INFINITY, 0}};
    double top_hz = 0;
    double joint_hz = INFINITY;
    FW_EACH (n, own) {
        const FwNotedBand noted = fw_notes_read_band(work->profile, n);
        lowest = noted.hz.low < lowest.hz.low ? noted : lowest;
        top_hz = fmax(top_hz, noted.hz.high);
        joint_hz = fmin(joint_hz, fw_notes_read_lowest_bass_hz(work->profile, n));
    }
    if (isfinite(joint_hz)) {
        band.hz.low = fmax(asked.hz.low, joint_hz);
        band.high_pass_hz = fmax(asked.high_pass_hz, joint_hz);
    } else if (lowest.hz.low > 0) {
        band = lowest;
    }
    band.hz = fw_range_overlap((FwRange){band.hz.low, top_hz > 0 ? top_hz : band.hz.high}, open_hz);
    band.hz = fw_band_is_workable(band.hz) ? band.hz : usable.hz;

    const bool is_lfe = signal.inputs[0] == work->system->lfe_input;
    const FwRange ended_hz = {band.hz.low,
                              fmin(band.hz.high, is_lfe ? highest_lfe_hz : highest_pair_hz)};
    if ((is_lfe || signal.count == 2) && fw_band_is_workable(ended_hz)) {
        band.hz = ended_hz;
    }
    return band;
}

static bool take_aim(FwScratch *scratch, const Work *work, const double *power,
                     FwSignalPrediction *result, FwError *error)
{
    const FwGrid *grid = &work->seats.grid;
    const FwNotedBand band = choose_band(work, result->signal, power);
    const FwDesignOptions options = fw_notes_read_options(scratch, work->profile, 0);
    result->aim = (FwAim){band.hz, fw_heard_curve(scratch, grid, fw_grid_values(scratch, grid)),
                          options.microphone};
    return fw_target_sample(&options, band.high_pass_hz, &result->aim.target, error);
}

/** At the seats that all of `among` have. */
static FwHeard hear(FwScratch *scratch, const FwSeats *seats, const FwAim *aim,
                    const FwDrive *drive, FwSet among)
{
    FW_SCRATCH(own);
    const size_t count = fw_seats_count(seats, among);
    double **powers = FW_TAKE(&own, double *, count);
    double *weights = FW_TAKE(&own, double, count);
    for (size_t p = 0; p < count; p++) {
        powers[p] = fw_seats_power(&own, seats, drive, p);
        weights[p] = fw_seats_weight(seats, among, p);
    }
    return fw_heard_of(scratch, aim, &seats->grid, powers, weights, count);
}

static FwCurve show_drive(FwScratch *scratch, const Work *work, const FwDrive *drive, size_t output)
{
    FW_SCRATCH(own);
    const FwSeats *seats = &work->seats;
    double *power = FW_TAKE(&own, double, seats->bins);
    for (size_t k = 0; k < seats->bins; k++) {
        power[k] = fw_power(drive->spectra[output][k]);
    }
    const double *gathered = fw_seats_gather(&own, seats, power);
    double *gain_db =
        fw_grid_gain_db(&own, &seats->grid, work->profile, output, FW_CROSSOVER_STAGES);
    for (size_t i = 0; i < seats->grid.count; i++) {
        gain_db[i] += fw_power_to_db(gathered[i]);
    }
    return fw_heard_curve(scratch, &seats->grid, gain_db);
}

static bool has_tone(const FwProfile *profile)
{
    for (size_t n = 0; n < fw_profile_place_count(profile); n++) {
        const FwStageSeries *series = fw_profile_series(profile, fw_profile_place(profile, n));
        for (size_t i = 0; i < series->stage_count; i++) {
            if (series->stages[i].role == FW_ROLE_TONE) {
                return true;
            }
        }
    }
    return false;
}

static FwCurve find_tone(FwScratch *scratch, const Work *work, FwSignal signal, FwSet among,
                         const double *plain)
{
    FW_SCRATCH(own);
    const FwSeats *seats = &work->seats;
    const FwDrive drive = drive_of(&own, seats, work->after, signal, FW_ALL_STAGES);
    double *tone_db = fw_seats_mean_power(&own, seats, &drive, among);
    for (size_t i = 0; i < seats->grid.count; i++) {
        tone_db[i] = fw_power_to_db(tone_db[i]) - fw_power_to_db(plain[i]);
    }
    return fw_heard_curve(scratch, &seats->grid, tone_db);
}

static bool predict_signal(FwScratch *scratch, const Work *work, FwSignal signal, FwSet among,
                           FwSignalPrediction *result, FwError *error)
{
    FW_SCRATCH(own);
    const FwSeats *seats = &work->seats;
    const FwDrive after = drive_of(&own, seats, work->after, signal, judged);
    const FwDrive before = drive_of(&own, seats, work->before, signal, judged);
    const double *power = fw_seats_mean_power(&own, seats, &after, among);
    *result = (FwSignalPrediction){
        .signal = signal,
        .title = fw_system_signal_title(work->system, signal),
        .outputs = after.outputs,
        .timed = fw_set_count(after.outputs) == 1 || !(after.outputs & ~seats->timed),
    };
    if (!take_aim(scratch, work, power, result, error)) {
        return false;
    }
    result->before = hear(scratch, seats, &result->aim, &before, among);
    result->after = hear(scratch, seats, &result->aim, &after, among);
    FW_EACH (n, after.outputs) {
        result->drive[n] = show_drive(scratch, work, &after, n);
    }
    if (has_tone(work->profile)) {
        result->tone = find_tone(scratch, work, signal, among, power);
    }
    return true;
}

static bool have_a_seat(const FwSeats *seats, FwSet outputs)
{
    for (size_t p = 0; p < fw_seats_count(seats, outputs); p++) {
        if (fw_seats_weight(seats, outputs, p) > 0) {
            return true;
        }
    }
    return false;
}

static bool predict_signals(FwScratch *scratch, const Work *work, FwPrediction *prediction,
                            FwError *error)
{
    FwSignal signals[FW_MAX_SIGNALS];
    const size_t count = fw_system_signals(work->system, signals);
    prediction->signals = FW_TAKE(scratch, FwSignalPrediction, count);
    for (size_t s = 0; s < count; s++) {
        const FwSet among = fw_signal_reach(signals[s], work->after) |
                            fw_signal_reach(signals[s], work->before) |
                            fw_system_outputs_of(work->system, fw_signal_inputs(signals[s]));
        if (fw_signal_reach(signals[s], work->after) && have_a_seat(&work->seats, among) &&
            !predict_signal(scratch, work, signals[s], among,
                            &prediction->signals[prediction->count++], error)) {
            return false;
        }
    }
    return true;
}

bool fw_prediction_make(FwScratch *scratch, const FwPredictionRequest *request,
                        FwPrediction *prediction, FwError *error)
{
    FW_SCRATCH(own);
    const FwProfile *profile = request->profile;
    const FwProfile *rival = request->rival;
    const FwSystem *system = &prediction->system;
    *prediction = (FwPrediction){0};
    if (rival &&
        (rival->rate_hz != profile->rate_hz || rival->input_count != profile->input_count ||
         rival->output_count != profile->output_count)) {
        return FW_FAIL(error, FW_ERR_OPTION, "the profiles to compare differ in rate or channels");
    }
    if (!fw_system_of(profile, NULL, &prediction->system, error)) {
        return false;
    }
    FwLoudspeaker takes[FW_MAX_CHANNELS] = {0};
    for (size_t n = 0; n < fw_min_size(request->loudspeaker_count, profile->output_count); n++) {
        takes[n] = fw_takes_through(&own, request->loudspeakers[n], profile, n);
    }
    Work work = {.profile = profile,
                 .system = system,
                 .seats = fw_seats_make(&own, takes, profile->output_count, profile->rate_hz)};
    fw_system_recognise(&prediction->system, &work.seats);
    work.seats.timed = fw_common_time(system, profile, takes).timed;
    work.after = without_crossovers(profile, error);
    work.before =
        rival ? without_crossovers(rival, error) : routing_alone(system, profile->rate_hz, error);
    const bool predicted =
        work.after && work.before && predict_signals(scratch, &work, prediction, error);
    fw_profile_free(work.after);
    fw_profile_free(work.before);
    return predicted;
}

FwHeard fw_prediction_judge(FwScratch *scratch, const FwPrediction *prediction, size_t signal,
                            const FwMeasurement *take)
{
    FW_SCRATCH(own);
    const FwSignalPrediction *predicted = &prediction->signals[signal];
    const FwGrid grid = fw_grid_new(&own, take->response.rate_hz);
    double *power = fw_grid_power(&own, &grid, fw_measurement_impulse(take), take->response.frames);
    for (size_t i = 0; i < grid.count; i++) {
        power[i] *= fw_db_to_power(-fw_curve_at(&predicted->tone, grid.hz[i]));
    }
    return fw_heard_of(scratch, &predicted->aim, &grid, &power, &(double){1}, 1);
}
