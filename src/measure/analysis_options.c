#include "measure/analysis_options.h"

#define FIELD(name) offsetof(FwAnalysisOptions, name)

const FwSetting fw_analysis_settings[] = {
    {"sensitivity", FW_SETTING_NUMBER, FIELD(sensitivity_dbfs), "dBFS",
     "the microphone's RMS level for 94 dB SPL", .low = -120, .high = 40, .automatic = true},
    {"min-snr", FW_SETTING_NUMBER, FIELD(least_snr_db), "dB",
     "refuse a take with a lower signal-to-noise ratio", .low = -20, .high = 100},
    {"max-compression", FW_SETTING_NUMBER, FIELD(most_compression_db), "dB",
     "refuse a take whose gain changes by more", .low = 0.1, .high = 60},
    {"kernels", FW_SETTING_CHOICE, FIELD(kernel_method),
     .help = "how a volterra take's kernels are estimated", .choices = fw_kernel_method_names},
    {"force", FW_SETTING_SWITCH, FIELD(force), .help = "warn of a bad take instead of refusing it"},
    {0},
};

const FwAnalysisOptions fw_analysis_defaults = {.least_snr_db = 10, .most_compression_db = 2};
