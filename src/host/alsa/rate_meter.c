#include "host/alsa/rate_meter.h"

enum {
    NOMINAL = FW_STANDARD_RATE_COUNT
};

static const double MOST_DRIFT = 0.006;
static const double LEAST_JITTER_SECONDS = 0.004;
static const double MOST_JITTER_SECONDS = 0.25;
static const double JITTER_MEMORY_SECONDS = 30;
static const double STEPLESS_SHARE = 0.25; /* Of a period: such a card's step is taken as this. */
static const double PROOF_SECONDS = 0.25;  /* Another rate is believed only after this long. */
static const double STALL_SECONDS = 0.1;

static unsigned candidate_hz(const FwRateMeter *meter, size_t n)
{
    return n == NOMINAL ? meter->nominal_hz : fw_standard_rates_hz[n];
}

static void start_afresh(FwRateMeter *meter, double now_seconds)
{
    meter->start_seconds = meter->last_seconds = now_seconds;
    meter->rate_hz = 0;
    for (size_t n = 0; n <= NOMINAL; n++) {
        const bool twin =
            n < NOMINAL && fw_standard_rate_near(meter->nominal_hz) == candidate_hz(meter, n);
        meter->bands[n] = (FwRateBand){-INFINITY, INFINITY, twin};
    }
}

void fw_rate_meter_restart(FwRateMeter *meter, bool trusted, double now_seconds)
{
    start_afresh(meter, now_seconds);
    meter->rate_hz = trusted ? meter->nominal_hz : 0;
    meter->doubted = false;
    meter->moved_seconds = now_seconds;
}

FwRateMeter fw_rate_meter(unsigned nominal_hz, size_t period_frames, bool trusted,
                          double now_seconds)
{
    FwRateMeter meter = {.nominal_hz = nominal_hz,
                         .period_frames = (double)period_frames,
                         .jitter_seconds = LEAST_JITTER_SECONDS};
    fw_rate_meter_restart(&meter, trusted, now_seconds);
    return meter;
}

bool fw_rate_meter_is_stalled(const FwRateMeter *meter)
{
    return meter->last_seconds - meter->moved_seconds >
           STALL_SECONDS + meter->jitter_seconds + 2 * meter->period_frames / meter->nominal_hz;
}

static void narrow_bands(FwRateMeter *meter, double before_seconds, double after_seconds)
{
    const double step = meter->period_frames * (meter->stepless ? STEPLESS_SHARE : 1);
    for (size_t n = 0; n <= NOMINAL; n++) {
        FwRateBand *band = &meter->bands[n];
        const double hz = candidate_hz(meter, n);
        const double leeway = MOST_DRIFT * hz * (after_seconds - meter->last_seconds);
        const double width = step + meter->jitter_seconds * hz;
        band->least = fmax(band->least - leeway,
                           meter->position - hz * (after_seconds - meter->start_seconds));
        band->most = fmin(band->most + leeway,
                          meter->position + width - hz * (before_seconds - meter->start_seconds));
        band->ruled_out = band->ruled_out || band->least > band->most;
    }
    meter->last_seconds = after_seconds;
}

static void allow_more_jitter(FwRateMeter *meter)
{
    meter->jitter_seconds = fmin(2 * meter->jitter_seconds, MOST_JITTER_SECONDS);
}

/** What a passing mishap has added goes again, but not what the card goes on using. */
static void allow_less_jitter(FwRateMeter *meter, double seconds)
{
    const FwRateBand *band = &meter->bands[NOMINAL];
    if (meter->rate_hz &&
        band->most - band->least > meter->jitter_seconds * meter->nominal_hz / 2) {
        meter->jitter_seconds -= (meter->jitter_seconds - LEAST_JITTER_SECONDS) *
                                 fmin(seconds / JITTER_MEMORY_SECONDS, 1);
    }
}

static void judge(FwRateMeter *meter, double now_seconds)
{
    size_t count = 0;
    size_t survivor = 0;
    for (size_t n = 0; n <= NOMINAL; n++) {
        count += !meter->bands[n].ruled_out;
        survivor = meter->bands[n].ruled_out ? survivor : n;
    }
    if (count == 0 || (meter->rate_hz && !fw_rate_meter_allows(meter, meter->rate_hz))) {
        /* Once may be a change of rate that fell among the sightings. Twice is a rough card. */
        if (meter->doubted && meter->moved_seconds > meter->start_seconds) {
            allow_more_jitter(meter);
        }
        meter->doubted = true;
        start_afresh(meter, now_seconds);
    } else if (count == 1 && survivor == NOMINAL) {
        if (meter->doubted) {
            allow_more_jitter(meter);
        }
        meter->doubted = false;
        meter->rate_hz = meter->nominal_hz;
    } else if (count == 1 && now_seconds - meter->start_seconds >= PROOF_SECONDS) {
        meter->rate_hz = candidate_hz(meter, survivor);
    }
}

void fw_rate_meter_sight(FwRateMeter *meter, double before_seconds, double position,
                         double after_seconds)
{
    const bool was_stalled = fw_rate_meter_is_stalled(meter);
    if (position != meter->position) {
        meter->moved_seconds = after_seconds;
    }
    meter->position = position;
    meter->stepless = meter->stepless || fmod(position, meter->period_frames) != 0;
    if (position == 0) {
        /* A card may take its time to start, which says nothing of its rate. */
        const unsigned trusted_hz = was_stalled ? 0 : meter->rate_hz;
        start_afresh(meter, after_seconds);
        meter->rate_hz = trusted_hz;
        return;
    }
    if (was_stalled) {
        start_afresh(meter, after_seconds);
        meter->doubted = false;
    }
    allow_less_jitter(meter, after_seconds - meter->last_seconds);
    narrow_bands(meter, before_seconds, after_seconds);
    judge(meter, after_seconds);
}

bool fw_rate_meter_allows(const FwRateMeter *meter, unsigned rate_hz)
{
    for (size_t n = 0; n <= NOMINAL; n++) {
        if (candidate_hz(meter, n) == rate_hz && !meter->bands[n].ruled_out) {
            return true;
        }
    }
    return false;
}
