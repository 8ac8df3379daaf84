#include "ctl/audio/conversions.h"

#include "engine/profile/convert.h"

static const double most_bytes = 32 << 20;

void fw_conversions_reset(FwConversions *conversions, const FwProfile *original)
{
    for (size_t n = 0; n < FW_STANDARD_RATE_COUNT; n++) {
        fw_profile_free(conversions->kept[n]);
    }
    *conversions = (FwConversions){.original = original};
}

/** Only taps take up room that matters. */
static double bytes_at(const FwProfile *profile, double rate_hz)
{
    double taps = 0;
    for (size_t place = 0; place < fw_profile_place_count(profile); place++) {
        const FwStageSeries *series = fw_profile_series(profile, fw_profile_place(profile, place));
        for (size_t i = 0; i < series->stage_count; i++) {
            taps +=
                series->stages[i].kind == FW_STAGE_FIR ? (double)series->stages[i].fir.count : 0;
        }
    }
    return taps * sizeof(float) * rate_hz / profile->rate_hz;
}

static void make(FwConversions *conversions, size_t n)
{
    const FwProfile *original = conversions->original;
    const double rate_hz = fw_standard_rates_hz[n];
    const double bytes = conversions->kept_bytes + bytes_at(original, rate_hz);
    if (!(conversions->tried >> n & 1) && rate_hz != original->rate_hz && bytes <= most_bytes) {
        conversions->kept[n] = fw_profile_at_rate(original, rate_hz, NULL);
        conversions->kept_bytes = conversions->kept[n] ? bytes : conversions->kept_bytes;
    }
    conversions->tried |= 1U << n;
}

const FwProfile *fw_conversions_find(FwConversions *conversions, const FwProfile *profile,
                                     double rate_hz)
{
    for (size_t n = 0; profile && profile == conversions->original && n < FW_STANDARD_RATE_COUNT;
         n++) {
        if (fw_standard_rates_hz[n] == rate_hz) {
            make(conversions, n);
            return conversions->kept[n] ? conversions->kept[n] : profile;
        }
    }
    return profile;
}

void fw_conversions_make_one(FwConversions *conversions, FwRateSet rates)
{
    const FwRateSet untried = rates & ~conversions->tried;
    if (conversions->original && untried) {
        make(conversions, (size_t)__builtin_ctz(untried));
    }
}
