/*
 * The gain that each frame needs is held, released slowly, and averaged over the attack. Every
 * value in that average was held down by the frame at its start, so the average is low enough too,
 * and it gets there in a straight line.
 */
#include "engine/output/gain_envelope.h"

#include "base/numbers.h"
#include "engine/realtime.h"

#include <stdlib.h>
#include <string.h>

/** Half a cycle of 20 Hz, so that the gain does not follow the waveform. */
static const double hold_seconds = 0.025;
static const double release_seconds = 0.05;

/** The release heads for a little more than 1, and so arrives. */
static const double release_target = 1.01;

/** Reductions are summed as integers, so that the sum returns to exactly 0. */
static const uint64_t whole_reduction = UINT64_C(1) << 48;

/** Makes up for the rounding of the gain to a float, and of its product with a sample. */
static const double rounding_margin = 1 - 0x1p-22;

bool fw_gain_envelope_init(FwGainEnvelope *envelope, double rate_hz, size_t attack_frames)
{
    *envelope = (FwGainEnvelope){
        .window_frames = attack_frames + 1,
        .span_frames = fw_seconds_to_frames(hold_seconds, rate_hz) + attack_frames,
        .release_rate = 1 / (release_seconds * rate_hz),
        .reductions = FW_REALTIME_NEW(uint64_t, attack_frames + 1),
    };
    return envelope->reductions != NULL;
}

void fw_gain_envelope_free(FwGainEnvelope *envelope)
{
    free(envelope->reductions);
}

void fw_gain_envelope_reset(FwGainEnvelope *envelope)
{
    if (!fw_gain_envelope_is_at_rest(envelope)) {
        memset(envelope->reductions, 0, envelope->window_frames * sizeof(uint64_t));
        envelope->reduction_sum = 0;
    }
}

static double hold_and_release(FwGainEnvelope *envelope, double needed)
{
    if (needed < 1 && needed * rounding_margin < envelope->filling_span) {
        envelope->filling_span = needed * rounding_margin;
    }
    const double held =
        envelope->filling_span < envelope->last_span ? envelope->filling_span : envelope->last_span;
    const double released =
        envelope->gain + (release_target - envelope->gain) * envelope->release_rate;
    envelope->gain = released < held ? released : held;
    if (++envelope->span_fill == envelope->span_frames) {
        envelope->last_span = envelope->filling_span;
        envelope->filling_span = 1;
        envelope->span_fill = 0;
    }
    return envelope->gain;
}

float fw_gain_envelope_next(FwGainEnvelope *envelope, double needed)
{
    if (fw_gain_envelope_is_at_rest(envelope)) {
        if (needed >= 1) {
            return 1;
        }
        envelope->filling_span = envelope->last_span = envelope->gain = 1;
        envelope->span_fill = 0;
    }
    const double gain = hold_and_release(envelope, needed);
    const uint64_t reduction = whole_reduction - (uint64_t)(gain * (double)whole_reduction);
    envelope->reduction_sum += reduction - envelope->reductions[envelope->oldest];
    envelope->reductions[envelope->oldest] = reduction;
    envelope->oldest = envelope->oldest + 1 == envelope->window_frames ? 0 : envelope->oldest + 1;
    const uint64_t most = whole_reduction * envelope->window_frames;
    return (float)((double)(most - envelope->reduction_sum) / (double)most);
}
