#include "format/import/camilladsp/delays.h"

#define SPEED_OF_SOUND_M_S 343.0
/** A smaller fraction changes no phase by 0.1 degree, and would put a pole on the unit circle. */
#define LEAST_FRACTION 1e-4
/** From version 4, an all-pass delays by at least this much more than its order less one. */
#define THIRAN_MARGIN 0.1

/** Whole frames, and an all-pass for the rest, which is a plain 1 if there is no rest. */
typedef struct Delay {
    double frames;
    FwBiquad all_pass;
} Delay;

static double read_frames(FwPipeline *pipeline, const FwYamlNode *definition,
                          FwYamlNode *parameters)
{
    static const struct {
        const char *name;
        double per_second; /**< 0 for frames. */
    } units[] = {
        {"ms", 1e3}, {"us", 1e6}, {"s", 1}, {"mm", 1e3 * SPEED_OF_SOUND_M_S}, {"samples", 0}};

    FwYamlNode *named = fw_yaml_find(parameters, "delay_unit");
    named = named ? named : fw_yaml_find(parameters, "unit");
    const __auto_type unit = FW_YAML_CHOICE(pipeline->faults, named, units);
    const double per_second = unit ? unit->per_second : units[0].per_second;
    const double delay = fw_yaml_number(pipeline->faults, parameters, "delay");
    if (per_second == 0 && delay != 0) {
        fw_pipeline_need_rate(pipeline, definition);
    }
    const double frames = per_second == 0 ? delay : delay / per_second * pipeline->rate_hz;
    if (frames < 0 || frames > FW_MAX_DELAY_SECONDS * pipeline->rate_hz) {
        fw_fault(pipeline->faults, parameters->line, "the delay must be from 0 to %d s",
                 FW_MAX_DELAY_SECONDS);
        return 0;
    }
    return frames;
}

static Delay whole_delay(double frames)
{
    return (Delay){frames, {.b0 = 1}};
}

static Delay first_order_delay(double frames, double coefficient)
{
    return (Delay){frames, {.b0 = coefficient, .b1 = 1, .a1 = coefficient}};
}

/** Up to version 3. */
static Delay approximate_delay(double frames)
{
    const double fraction = frames - floor(frames);
    return fraction < LEAST_FRACTION ? whole_delay(floor(frames))
                                     : first_order_delay(floor(frames), 1 - fraction);
}

/** From version 4: Thiran's all-pass, of the second order where there is room for it. */
static Delay thiran_delay(double frames)
{
    if (frames < THIRAN_MARGIN) {
        return whole_delay(0);
    }
    if (frames < 1 + THIRAN_MARGIN) {
        return first_order_delay(0, (1 - frames) / (1 + frames));
    }
    const double whole = floor(frames) - (frames - floor(frames) + 1 < 1 + THIRAN_MARGIN ? 2 : 1);
    const double rest = frames - whole;
    const double a1 = 2 * (2 - rest) / (1 + rest);
    const double a2 = (2 - rest) * (1 - rest) / ((2 + rest) * (1 + rest));
    return rest == 2 ? whole_delay(frames) : (Delay){whole, {a2, a1, 1, a1, a2}};
}

void fw_camilla_delay(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    const double frames = read_frames(pipeline, definition, parameters);
    Delay delay = whole_delay(round(frames));
    if (fw_yaml_switch(pipeline->faults, parameters, "subsample")) {
        delay =
            (pipeline->version == FW_CAMILLA_UP_TO_3 ? approximate_delay : thiran_delay)(frames);
        if (pipeline->version == FW_CAMILLA_UNSHOWN && frames != round(frames)) {
            fw_yaml_warn(pipeline->faults, definition,
                         "%.60s: nothing shows CamillaDSP's version, so this is version 4's "
                         "subsample delay; earlier ones differ by a fraction of a sample",
                         definition->key);
        }
    }
    fw_camilla_check_keys(pipeline->faults, parameters);
    fw_pipeline_filter(pipeline, definition, fw_stage_delay(delay.frames / pipeline->rate_hz));
    if (delay.all_pass.b0 != 1) {
        fw_pipeline_filter(pipeline, definition, fw_stage_biquads(&delay.all_pass, 1));
    }
}

/** Divides the selected channels by 1 + gain z^-1 D(z), where D is the delay. */
static void feed_back(FwPipeline *pipeline, const FwYamlNode *definition, Delay delay, double gain)
{
    FW_SCRATCH(scratch);
    const FwBiquad *all_pass = &delay.all_pass;
    const double poles[] = {1, all_pass->a1, all_pass->a2};
    const double zeros[] = {all_pass->b0, all_pass->b1, all_pass->b2};
    const size_t lag = 1 + (size_t)delay.frames;
    double *a = FW_TAKE(&scratch, double, lag + FW_COUNT(zeros));
    for (size_t i = 0; i < FW_COUNT(poles); i++) {
        a[i] += poles[i];
        a[lag + i] += gain * zeros[i];
    }
    const FwDifferenceEquation equation = {poles, FW_COUNT(poles), a, lag + FW_COUNT(zeros)};
    fw_pipeline_recurse(pipeline, definition, equation);
}

/** Turns two channels into `factor` times their sum and their difference. */
static void butterfly(FwBus *bus, size_t a, size_t b, double factor)
{
    FwFlowSignal sum = {0};
    FwFlowSignal difference = {0};
    fw_flow_mix(bus->graph, &sum, bus->signals[a], factor);
    fw_flow_mix(bus->graph, &sum, bus->signals[b], factor);
    fw_flow_mix(bus->graph, &difference, bus->signals[a], factor);
    fw_flow_mix(bus->graph, &difference, bus->signals[b], -factor);
    bus->signals[a] = sum;
    bus->signals[b] = difference;
}

/** Each channel loses the other's delayed output, so their sum and difference each feed back. */
void fw_camilla_race(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    FwFaults *faults = pipeline->faults;
    const size_t last = pipeline->channel_count - 1;
    const size_t a = fw_yaml_whole(faults, parameters, "channel_a", 0, last);
    const size_t b = fw_yaml_whole(faults, parameters, "channel_b", 0, last);
    const double gain = fw_db_to_gain(-fw_yaml_number(faults, parameters, "attenuation"));
    const double frames = fmax(read_frames(pipeline, definition, parameters) - 1, 0);
    const Delay delay = fw_yaml_switch(faults, parameters, "subsample_delay")
                            ? thiran_delay(frames)
                            : whole_delay(round(frames));
    fw_yaml_whole(faults, parameters, "channels", last + 1, last + 1);
    fw_camilla_check_keys(faults, parameters);
    if (a == b) {
        fw_fault(faults, parameters->line, "channel_a and channel_b must differ");
        return;
    }
    butterfly(&pipeline->bus, a, b, 1);
    pipeline->bus.selected = fw_channel_bit(a);
    feed_back(pipeline, definition, delay, gain);
    pipeline->bus.selected = fw_channel_bit(b);
    feed_back(pipeline, definition, delay, -gain);
    butterfly(&pipeline->bus, a, b, 0.5);
}
