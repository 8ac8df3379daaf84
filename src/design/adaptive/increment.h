/*
 * What live adaptation may change of a loudspeaker that plays in a sum. Its level, its phase and
 * its share of each crossover were set against the others, so its correction stays, and one more
 * filter carries the change within the band that it plays alone.
 */
#pragma once

#include "base/audio.h"
#include "base/curve.h"
#include "base/setting.h"

/**
 * The minimum-phase taps that take a gain of `start_db` to the shape of `adapted` within the band.
 * They fade to 0 dB towards its ends, of which 0 is none. They keep the mean level, and lift no
 * frequency above the greater of 0 dB and the start's peak.
 */
FwAudio fw_adaptive_increment(const FwCurve *start_db, const FwAudio *adapted, FwRange band_hz);
