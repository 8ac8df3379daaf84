#include "design/options.h"

#include "base/numbers.h"

#define METHOD_NAME(id, name, ...) name,

const char *const fw_method_names[] = {FW_METHODS(METHOD_NAME) NULL};

static const char *const phase_names[] = {"whole", "minimum", NULL};
static const char *const switch_names[] = {"auto", "on", "off", NULL};

#define FIELD(kind, field) .type = FW_SETTING_##kind, .offset = offsetof(FwDesignOptions, field)

const FwSetting fw_design_settings[] = {
    {"method", FIELD(CHOICE, method), .choices = fw_method_names,
     .help = "how the equaliser is designed"},
    {"band", FIELD(RANGE, band_hz), .unit = "Hz", .low = 1, .high = 0.5 * FW_MAX_RATE_HZ,
     .automatic = true, .automatic_ends = true,
     .help = "where to correct; auto, for both ends or for one, follows the loudspeaker"},
    {"target", FIELD(TEXT, target), .unit = "NAME|FILE",
     .help = "the response to aim for: flat, room, x-curve or a file of levels"},
    {"high-pass", FIELD(NUMBER, high_pass_hz), .unit = "Hz", .low = 5, .high = 20000,
     .automatic = true, .help = "the target's bass corner; auto has none if a band is given"},
    {"max-boost", FIELD(NUMBER, max_boost_db), .unit = "dB", .low = 0, .high = 40,
     .help = "the most gain over the equaliser's mean in the band"},
    {"peak-gain", FIELD(NUMBER, peak_gain_db), .unit = "dB", .low = -60, .high = 40,
     .help = "the equaliser's highest gain; above 0, loud music meets the limiter"},
    {"match", FIELD(SWITCH, match),
     .help = "match level, arrival time and polarity between loudspeakers"},

    {"subwoofers", FIELD(TEXT, system.subwoofers), .unit = "LIST",
     .help = "the outputs that are subwoofers, such as 3,4; their bass is designed jointly"},
    {"lfe", FIELD(INTEGER, system.lfe), .low = 1, .high = FW_MAX_CHANNELS, .automatic = true,
     .help = "the input that is for subwoofers alone; auto follows the routing"},
    {"pairs", FIELD(TEXT, system.pairs), .unit = "LIST",
     .help = "the outputs that are left and right, such as 1+2,4+5, or none, or auto"},
    {"through-crossover", FIELD(CHOICE, system.through_crossover), .choices = switch_names,
     .help = "whether measurements that do not say were made through the crossover"},
    {"support", FIELD(CHOICE, system.support), .choices = switch_names,
     .help = "mains help each other in the bass; auto is on with named subwoofers"},
    {"crossover", FIELD(NUMBER, bass.crossover_hz), .unit = "Hz", .low = 30, .high = 200,
     .automatic = true,
     .help = "where the mains hand over to the subwoofers; auto follows each one's own range"},
    {"bass-effort", FIELD(NUMBER, bass.effort_db), .unit = "dB", .low = -12, .high = 12,
     .help = "joint bass: more is flatter between seats, less plays louder"},
    {"lfe-gain", FIELD(NUMBER, bass.lfe_gain_db), .unit = "dB", .low = -20, .high = 20,
     .help = "joint bass: the LFE input's level over the others'"},

    {"rate", FIELD(INTEGER, rate_hz), .unit = "Hz", .low = FW_MIN_RATE_HZ, .high = FW_MAX_RATE_HZ,
     .automatic = true, .help = "the profile's sample rate; auto is the first measurement's"},
    {"taps", FIELD(INTEGER, taps), .low = 16, .high = FW_MAX_TAPS, .automatic = true,
     .help = "the length of an FIR equaliser; auto suits the band"},
    {"latency", FIELD(NUMBER, latency_ms), .unit = "ms", .low = 0, .high = 2000, .automatic = true,
     .help = "the most delay that the equaliser may add to shape the phase"},
    {"phase", FIELD(CHOICE, phase), .choices = phase_names,
     .help = "whether methods that can correct excess phase do so"},
    {"poles-per-octave", FIELD(INTEGER, poles_per_octave), .low = 1, .high = 24, .automatic = true,
     .help = "parallel: sections in each octave; auto follows the smoothing"},
    {"model-order", FIELD(INTEGER, model_order), .low = 2, .high = 120,
     .help = "iir-model: the number of poles, and of zeros"},
    {"regularisation", FIELD(NUMBER, regularisation_db), .unit = "dB", .low = -120, .high = 0,
     .help = "inverse, least-squares: the level, under the mean, at which inversion gives way"},

    {"smoothing", FIELD(NUMBER, smoothing_per_octave), .low = 0.5, .high = 96, .automatic = true,
     .help = "N smooths over 1/N octave; auto chooses from the measurements"},
    {"gate", FIELD(NUMBER, gate_ms), .unit = "ms", .low = 0.5, .high = 10000, .automatic = true,
     .help = "ignore what arrives this long after the direct sound; auto keeps it all"},
    {"selection", FIELD(CHOICE, time_window), .choices = switch_names,
     .help = "keep each frequency only while it is reliable; auto is on for multi-location"},
    {"damping", FIELD(NUMBER, damping), .low = 0.001, .high = 1,
     .help = "selection: the damping ratio at 1 kHz; more keeps less"},
    {"damping-slope", FIELD(NUMBER, damping_slope), .low = 0, .high = 0.9,
     .help = "selection: damping falls as this power of frequency; 0 is constant"},

    {"level-range", FIELD(RANGE, level.range_db), .unit = "dBFS", .low = -150, .high = 0,
     .automatic = true,
     .help = "level methods: the rows of the ladder to use; auto is all clear ones"},
    {"max-extra-gain", FIELD(NUMBER, level.max_extra_gain_db), .unit = "dB", .low = 0, .high = 12,
     .help = "level-dependent: the most compression that is made up for"},
    {"bins-per-octave", FIELD(INTEGER, level.bins_per_octave), .low = 1, .high = 12,
     .help = "level-dependent: how finely the gain follows frequency"},
    {"bin-width", FIELD(NUMBER, level.bin_width_octaves), .unit = "octaves", .low = 0.25, .high = 4,
     .help = "level-dependent: the band in which a bin's level is taken"},
    {"bin-excess", FIELD(NUMBER, level.bin_excess_db), .unit = "dB", .low = 0, .high = 60,
     .help = "level-dependent: how far a bin may read above the whole signal; 0 suits heating"},
    {"attack", FIELD(NUMBER, level.attack_ms), .unit = "ms", .low = 1, .high = 60000,
     .help = "level-dependent: how fast a bin follows a rising level"},
    {"release", FIELD(NUMBER, level.release_ms), .unit = "ms", .low = 1, .high = 60000,
     .help = "level-dependent: how fast a bin follows a falling level"},
    {"link", FIELD(SWITCH, level.link),
     .help = "level-dependent: all channels follow the loudest, so that the image holds"},
    {"volterra-band", FIELD(RANGE, level.volterra_band_hz), .unit = "Hz", .low = 20, .high = 300,
     .help = "volterra: the tones whose distortion is cancelled"},
    {0},
};

FwDesignOptions fw_design_defaults(void)
{
    return (FwDesignOptions){
        .method = FW_METHOD_AUTO,
        .target = "room",
        .max_boost_db = 6,
        .match = true,
        .model_order = 55,
        .regularisation_db = -40,
        .damping = 0.02,
        .level = {.max_extra_gain_db = 6,
                  .bins_per_octave = 4,
                  .bin_width_octaves = 2,
                  .bin_excess_db = 6,
                  .attack_ms = 50,
                  .release_ms = 200,
                  .volterra_band_hz = {40, 250}},
        .system = {.pairs = "auto"},
        .bass = {.lfe_gain_db = 10},
    };
}
