#include "sim/drivers.h"

#include "base/numbers.h"

#include <string.h>

#define LOW_PASS(hz)                              \
    {                                             \
        FW_BAND_LOW_PASS, hz, 0, FW_BUTTERWORTH_Q \
    }
#define HIGH_PASS(hz)                              \
    {                                              \
        FW_BAND_HIGH_PASS, hz, 0, FW_BUTTERWORTH_Q \
    }

/* Linkwitz-Riley crossovers at 300 Hz and 2.6 kHz, with cone resonances and ill-matched levels. */
static const FwSimDriver passive_ways[FW_SIM_MOST_DRIVERS] = {
    {1.0, .bands = {LOW_PASS(300), LOW_PASS(300), {FW_BAND_HIGH_PASS, 42, 0, 0.9}, HIGH_PASS(25)}},
    {0.85, .beams = true,
     .bands = {HIGH_PASS(300),
               HIGH_PASS(300),
               LOW_PASS(2600),
               LOW_PASS(2600),
               {FW_BAND_PEAK, 850, 6, 2},
               {FW_BAND_PEAK, 1800, -4, 1.8}}},
    {1.2, .beams = true,
     .bands = {HIGH_PASS(2600),
               HIGH_PASS(2600),
               {FW_BAND_PEAK, 4800, 4, 2},
               {FW_BAND_PEAK, 9500, -5, 1.5},
               LOW_PASS(20000)}},
};

/* Bare drivers for an active crossover: unequally sensitive, and the cones break up. */
static const FwSimDriver bare_drivers[] = {
    [FW_SIM_WOOFER] = {0.9, .above_metres = -0.12, .delay_ms = 0.2,
                       .bands = {{FW_BAND_HIGH_PASS, 42, 0, 0.9},
                                 HIGH_PASS(25),
                                 {FW_BAND_PEAK, 900, 3, 1.5},
                                 {FW_BAND_PEAK, 3800, 5, 3},
                                 LOW_PASS(4500)}},
    [FW_SIM_MIDRANGE] = {1.1, .beams = true, .delay_ms = 0.08,
                         .bands = {HIGH_PASS(130),
                                   {FW_BAND_PEAK, 850, 4, 2},
                                   {FW_BAND_PEAK, 5600, 4, 3},
                                   LOW_PASS(7000)}},
    [FW_SIM_TWEETER] = {1.6, .beams = true, .above_metres = 0.07,
                        .bands = {{FW_BAND_HIGH_PASS, 950, 0, 0.9},
                                  {FW_BAND_PEAK, 4800, 4, 2},
                                  {FW_BAND_PEAK, 9500, -5, 1.5},
                                  LOW_PASS(20000)}},
};

/* No two are set alike: each has a level, a low-pass and a processor's delay of its own. */
static const FwSimDriver subwoofers[] = {
    {1.1, .delay_ms = 2.5, .bands = {HIGH_PASS(21), HIGH_PASS(17), LOW_PASS(220)}},
    {0.8, .delay_ms = 6, .bands = {HIGH_PASS(23), HIGH_PASS(18), LOW_PASS(180)}},
    {1.3, .delay_ms = 0.5, .bands = {HIGH_PASS(20), HIGH_PASS(16), LOW_PASS(240)}},
    {0.9, .delay_ms = 4, .bands = {HIGH_PASS(24), HIGH_PASS(19), LOW_PASS(160)}},
};

size_t fw_sim_drivers(const FwSimSpeaker *speaker, FwSimDriver drivers[FW_SIM_MOST_DRIVERS])
{
    if (speaker->kind == FW_SIM_MAIN) {
        memcpy(drivers, passive_ways, sizeof passive_ways);
        return FW_COUNT(passive_ways);
    }
    drivers[0] = speaker->kind == FW_SIM_SUBWOOFER
                     ? subwoofers[speaker->place % FW_COUNT(subwoofers)]
                     : bare_drivers[speaker->kind];
    return 1;
}
