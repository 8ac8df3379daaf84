/* The kinds of file that users bring. */
#pragma once

typedef enum FwFileKind {
    FW_FILE_PROFILE,
    FW_FILE_AUDIO,
    FW_FILE_RAW_SAMPLES,
    FW_FILE_TEXT_SAMPLES,
    FW_FILE_CURVE,
    FW_FILE_EQUALISER,    /**< REW's filter settings, Equalizer APO and AutoEq. */
    FW_FILE_COEFFICIENTS, /**< miniDSP's biquads and taps. */
    FW_FILE_CAMILLADSP,
    FW_FILE_BRUTEFIR,
    FW_FILE_JCONVOLVER,
    FW_FILE_CONVOLVER, /**< A .cfg. */
    FW_FILE_ZIP,
    FW_FILE_KIND_COUNT
} FwFileKind;
