#include "design/bass/pose.h"

#include "design/analysis/grid.h"
#include "design/bass/routes.h"

/** Outside the band that was asked for, the aim returns to the response's own shape over this. */
static const double skirt_ratio = 1.25;
/** Where a plain crossover would be if the plan has none. */
static const double plain_crossover_hz = 200;

typedef struct Posing {
    const FwBassTiming *timing;
    const FwBassPlan *plan;
    FwBassProblem *problem;
    FwBassSpectrum *responses[FW_MAX_CHANNELS]; /**< By output, through its high-pass. */
} Posing;

static void take_outputs(FwScratch *scratch, Posing *posing)
{
    const FwBassPlan *plan = posing->plan;
    FwBassProblem *problem = posing->problem;
    problem->bottom_hz = FW_BASS_TOP_HZ;
    for (size_t c = 0; c < plan->request->output_count; c++) {
        const FwBassSource *source = &plan->sources->outputs[c];
        if (!source->responses) {
            continue;
        }
        posing->responses[c] = FW_TAKE(scratch, FwBassSpectrum, problem->position_count);
        for (size_t k = 0; k < FW_BASS_BINS; k++) {
            const double complex high_pass = fw_high_pass_at(fw_bass_hz(k), plan->high_pass_hz[c]);
            for (size_t p = 0; p < problem->position_count; p++) {
                posing->responses[c][p].at[k] = source->responses[p].at[k] * high_pass;
            }
        }
        problem->bottom_hz = fmin(problem->bottom_hz, plan->lowest_hz[c]);
    }
    problem->corner_hz = fmax(problem->bottom_hz, plan->request->options->high_pass_hz);
}

/** Adds a route's part to what would be heard unequalised, at the right time, and to its power. */
static void add_plain(const Posing *posing, FwBassInput *input, const FwBassRoute *route,
                      double *power)
{
    const FwBassPlan *plan = posing->plan;
    const FwBassOutput *output = &plan->request->outputs[route->output];
    const FwBassSource *source = &plan->sources->outputs[route->output];
    if (!output->subwoofer && output->input != input->input) {
        return;
    }
    const double crossover_hz = plan->crossover_hz[input->input];
    const double low_pass_hz = crossover_hz > 0 ? crossover_hz : plain_crossover_hz;
    const double gain = output->subwoofer ? 1 / fw_bass_levels(plan).subwoofers : route->gain;
    for (size_t p = 0; p < posing->problem->position_count; p++) {
        const double wait_seconds = input->arrival_seconds[p] - source->onset_seconds[p];
        for (size_t k = 0; k < FW_BASS_BINS; k++) {
            const double hz = fw_bass_hz(k);
            const double complex heard = gain * route->responses[p].at[k] *
                                         fw_low_pass_at(hz, output->subwoofer ? low_pass_hz : 0);
            input->plain[p].at[k] += heard * fw_delay_at(hz, wait_seconds);
            power[k] += posing->problem->weights[p] * fw_power(heard);
        }
    }
}

/** What was asked for, as far as any of the input's loudspeakers reaches. */
static FwRange corrected_band_hz(const FwBassPlan *plan, const FwBassInput *input)
{
    const FwRange asked_hz = plan->request->options->band_hz;
    double top_hz = 0;
    for (size_t r = 0; r < input->route_count; r++) {
        top_hz = fmax(top_hz, plan->sources->outputs[input->routes[r].output].range_hz.high);
    }
    return (FwRange){fmax(asked_hz.low, fw_bass_hz(1)),
                     asked_hz.high > 0 ? fmin(asked_hz.high, top_hz) : top_hz};
}

static void set_aim(const Posing *posing, FwBassInput *input)
{
    const FwBassPlan *plan = posing->plan;
    double plain_power[FW_BASS_BINS] = {0};
    for (size_t r = 0; r < input->route_count; r++) {
        add_plain(posing, input, &input->routes[r], plain_power);
    }
    const FwRange band_hz = corrected_band_hz(plan, input);
    const bool has_own = plan->sources->midrange[input->input] > 0;
    const FwBassSpectrum reach =
        fw_bass_low_pass(plan->main_count > 0 ? FW_REACH_BASS : FW_REACH_HANDOVER);
    for (size_t k = 1; k < FW_BASS_BINS; k++) {
        const double hz = fw_bass_hz(k);
        const double flat =
            cabs(fw_low_pass_at(hz, has_own ? 0 : plan->crossover_hz[input->input])) /
            sqrt(1 + pow(posing->problem->corner_hz / hz, 8));
        const double share = fw_octave_ramp(hz, band_hz.low / skirt_ratio, band_hz.low) *
                             fw_octave_ramp(hz, band_hz.high * skirt_ratio, band_hz.high);
        input->wanted[k] = pow(flat, share) * pow(plain_power[k], (1 - share) / 2) *
                           (has_own ? 1 : cabs(reach.at[k]));
    }
}

static void add_input(FwScratch *scratch, const Posing *posing, size_t index)
{
    FwBassProblem *problem = posing->problem;
    const size_t outputs = posing->plan->request->output_count;
    FwBassInput *input = &problem->inputs[problem->input_count];
    *input = (FwBassInput){
        .input = index,
        .routes = FW_TAKE(scratch, FwBassRoute, outputs),
        .first_route = problem->route_count,
        .arrival_seconds = FW_TAKE(scratch, double, problem->position_count),
        .plain = FW_TAKE(scratch, FwBassSpectrum, problem->position_count),
    };
    for (size_t c = 0; c < outputs; c++) {
        if (fw_bass_plays(posing->plan, index, c)) {
            FwBassRoute *route = &input->routes[input->route_count++];
            route->output = c;
            route->responses = posing->responses[c];
            fw_bass_route_make(posing->timing, index, route);
        }
    }
    if (input->route_count == 0) {
        return;
    }
    for (size_t p = 0; p < problem->position_count; p++) {
        input->arrival_seconds[p] = fw_bass_arrival_seconds(posing->timing, index, p);
    }
    set_aim(posing, input);
    problem->route_count += input->route_count;
    problem->input_count++;
}

static bool are_paired(const FwBassRequest *request, size_t input, size_t other_input)
{
    for (size_t c = 0; c < request->output_count; c++) {
        const FwBassOutput *output = &request->outputs[c];
        const FwBassOutput *partner = &request->outputs[output->partner];
        if (fw_bass_is_main(output) && fw_bass_is_main(partner) && output->input == input &&
            partner->input == other_input) {
            return true;
        }
    }
    return false;
}

/** The inputs of each pair of loudspeakers, and all inputs together. */
static void add_mixes(FwScratch *scratch, const FwBassRequest *request, FwBassProblem *problem)
{
    const size_t count = problem->input_count;
    problem->mixes = FW_TAKE(scratch, FwBassMix, count * count + 1);
    uint64_t all = 0;
    for (size_t i = 0; i < count; i++) {
        all |= UINT64_C(1) << i;
        for (size_t j = 0; count > 2 && j < i; j++) {
            if (are_paired(request, problem->inputs[i].input, problem->inputs[j].input)) {
                problem->mixes[problem->mix_count++] =
                    (FwBassMix){UINT64_C(1) << i | UINT64_C(1) << j, 1};
            }
        }
    }
    if (count > 1) {
        problem->mixes[problem->mix_count++] = (FwBassMix){all, (double)count / 2};
    }
}

FwBassProblem fw_bass_pose(FwScratch *scratch, const FwBassTiming *timing)
{
    const FwBassPlan *plan = timing->plan;
    FwBassProblem problem = {
        .inputs = FW_TAKE(scratch, FwBassInput, plan->request->input_count),
        .position_count = plan->sources->positions.count,
        .weights = plan->sources->positions.weights,
    };
    Posing posing = {.timing = timing, .plan = plan, .problem = &problem};
    take_outputs(scratch, &posing);
    for (size_t input = 0; input < plan->request->input_count; input++) {
        add_input(scratch, &posing, input);
    }
    add_mixes(scratch, plan->request, &problem);
    return problem;
}
