#include "design/system/setup.h"

#include "base/log.h"
#include "design/method.h"
#include "design/notes.h"
#include "design/system/bass_management.h"
#include "design/system/common_time.h"
#include "design/system/inference.h"
#include "design/system/recognition.h"
#include "design/system/takes.h"

static const double same_corner_ratio = 1.1;

static FwSet named_subwoofers(const FwSystemOptions *said)
{
    FwSet named = 0;
    fw_set_parse(said->subwoofers, FW_MAX_CHANNELS, &named, NULL);
    return named;
}

static void warn_of_lower_low_passes(const FwSystem *system, double crossover_hz)
{
    FW_EACH (n, fw_system_outputs_of_kind(system, FW_OUTPUT_SUBWOOFER)) {
        const double low_pass_hz = system->outputs[n].low_pass_hz;
        if (low_pass_hz > 0 && crossover_hz > same_corner_ratio * low_pass_hz) {
            fw_log_warning("%s keeps its low-pass at %.0f Hz, under the crossover at %g Hz; raise "
                           "the one or lower the other",
                           fw_system_output_title(system, n).text, low_pass_hz, crossover_hz);
        }
    }
}

/** A joint design that the method leaves in place stays what it was made as. */
static bool make_model(FwSetup *setup, const FwDesignRequest *request, double rate_hz,
                       FwError *error)
{
    const FwLinearUse use = fw_method_linear_use(request->options);
    if (!fw_base_profile_make(&setup->base, request, rate_hz, use == FW_LINEAR_REPLACED, error)) {
        return false;
    }
    FwSystemOptions *said = &setup->options.system;
    const bool stays = use == FW_LINEAR_KEPT || fw_profile_is_joint_design(setup->base.own);
    if (stays) {
        *said = fw_notes_read_system(setup->base.own);
        said->through_crossover = request->options->system.through_crossover;
        if (named_subwoofers(&request->options->system) & ~named_subwoofers(said)) {
            fw_log_warning("the subwoofers that are named get no bass management, as %s leaves the "
                           "routing as it is; design the bass first, and add this to that profile",
                           fw_method_names[request->options->method]);
        }
    }
    FwSystem *system = &setup->system;
    if (!fw_system_of(setup->base.laid, &setup->options, system, error)) {
        return false;
    }
    system->joint = system->joint && !stays;
    if (system->joint) {
        fw_set_format(fw_system_outputs_of_kind(system, FW_OUTPUT_SUBWOOFER), said->subwoofers);
        said->lfe = system->lfe_input == FW_NONE ? 0 : (int)system->lfe_input + 1;
        warn_of_lower_low_passes(system, setup->options.bass.crossover_hz);
    } else if (!stays && setup->options.bass.crossover_hz > 0) {
        fw_log_warning("the crossover option is not used, as no subwoofers are named");
    }
    return true;
}

static bool fall_back_from_joint(FwSetup *setup, FwError *error)
{
    FwSystemOptions *said = &setup->options.system;
    bool added = false;
    if (!fw_add_plain_bass_management(&setup->base, &setup->system, &setup->options, &added,
                                      error) ||
        !fw_system_of(setup->base.laid, &setup->options, &setup->system, error)) {
        return false;
    }
    said->through_crossover = added ? FW_OFF : said->through_crossover;
    setup->system.joint = false;
    return true;
}

static bool bring_takes_up_to_date(FwScratch *scratch, FwSetup *setup, FwError *error)
{
    FwProfile *laid = setup->base.laid;
    FwSystemOptions *said = &setup->options.system;
    if (said->through_crossover == FW_AUTOMATIC &&
        fw_takes_lack_slopes(setup->loudspeakers, laid->output_count, laid)) {
        fw_log_info("the measurements lack the crossover's slopes, so they are taken as made "
                    "without it; --through-crossover on says otherwise");
        said->through_crossover = FW_OFF;
    }
    if (!fw_notes_write_option(laid, "through-crossover", &setup->options, error)) {
        return false;
    }
    for (size_t n = 0; n < laid->output_count; n++) {
        const FwTakeFit fit = fw_takes_fit(setup->loudspeakers[n], laid, n);
        const FwTitle title = fw_system_output_title(&setup->system, n);
        if (fit == FW_TAKES_LACK) {
            return FW_FAIL(error, FW_ERR_REFUSED,
                           "%s was measured through another crossover, which shut out some of what "
                           "it plays now; measure it again",
                           title.text);
        }
        if (fit == FW_TAKES_CONVERT && said->through_crossover != FW_OFF) {
            fw_log_warning("%s was measured through another crossover; its takes are converted to "
                           "the present one",
                           title.text);
        }
        /* Such a method reads only the kernels, and converts those itself. */
        if (fw_method_linear_use(&setup->options) != FW_LINEAR_KEPT) {
            setup->loudspeakers[n] = fw_takes_through(scratch, setup->loudspeakers[n], laid, n);
        }
    }
    return true;
}

static void warn_of_unequal_positions(const FwSystem *system, const FwSeats *seats)
{
    for (size_t input = 0; !system->joint && input < system->input_count; input++) {
        const FwSet outputs = fw_system_outputs_of(system, fw_set_of(input)) & seats->measured;
        const size_t shared = fw_seats_count(seats, outputs);
        FW_EACH (n, outputs) {
            if (seats->loudspeakers[n].position_count > shared) {
                fw_log_warning("the loudspeakers of input %zu differ in their number of positions, "
                               "so their sum is judged at the first %zu only",
                               input + 1, shared);
                return;
            }
        }
    }
}

static void offer_joint_design(const FwSetup *setup)
{
    const FwSystem *system = &setup->system;
    const FwSet subwoofers = fw_system_outputs_of_kind(system, FW_OUTPUT_SUBWOOFER);
    const FwSet sharing = fw_system_outputs_of(system, fw_system_inputs_of(system, subwoofers));
    if (!system->joint && !setup->options.system.subwoofers[0] && fw_set_count(sharing) > 1 &&
        !(sharing & ~setup->seats.timed) &&
        fw_method_linear_use(&setup->options) == FW_LINEAR_REPLACED) {
        char list[FW_TEXT_SIZE];
        fw_set_format(subwoofers, list);
        fw_log_info("no subwoofers are named, so the routing stays and no loudspeaker helps "
                    "another; for a joint bass design, set subwoofers to %s",
                    list);
    }
}

bool fw_setup_make(FwScratch *scratch, FwSetup *setup, const FwDesignRequest *request,
                   double rate_hz, FwError *error)
{
    *setup = (FwSetup){.options = *request->options};
    for (size_t n = 0; n < request->loudspeaker_count; n++) {
        setup->loudspeakers[n] = request->loudspeakers[n];
    }
    if (!make_model(setup, request, rate_hz, error)) {
        return false;
    }
    FwSystem *system = &setup->system;
    FwCommonTime time = fw_common_time(system, setup->base.laid, setup->loudspeakers);
    if ((system->joint && (time.levels_only || time.own_time || time.apart) &&
         !fall_back_from_joint(setup, error)) ||
        !bring_takes_up_to_date(scratch, setup, error)) {
        return false;
    }
    const size_t compared = system->output_count > 1 || system->joint ? system->output_count : 0;
    setup->seats = fw_seats_make(scratch, setup->loudspeakers, compared, rate_hz);
    fw_system_recognise(system, &setup->seats);
    time = fw_common_time(system, setup->base.laid, setup->loudspeakers);
    setup->seats.timed = time.timed;
    if (setup->options.match && fw_method_linear_use(&setup->options) != FW_LINEAR_KEPT) {
        fw_common_time_warn(&time, system);
        warn_of_unequal_positions(system, &setup->seats);
        offer_joint_design(setup);
    }
    return true;
}
