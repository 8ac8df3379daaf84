/* One step on the way from an input to an output, as plain data. */
#pragma once

#include "base/error.h"
#include "engine/profile/biquad.h"
#include "engine/stages/parallel_bank.h"

#include <complex.h>

enum {
    FW_MAX_SECTIONS = 4096, /**< Biquads, bands or parallel sections in one stage. */
    FW_MAX_DELAY_SECONDS = 10,
    FW_MAX_STAGE_GAIN_DB = 120,
};

/** Who a stage belongs to, which decides what bypass, a redesign and a layout do with it. */
typedef enum FwRole {
    FW_ROLE_CORRECTION, /**< Made by design or import. */
    FW_ROLE_CROSSOVER,  /**< Protects a driver: never bypassed, and measured through. */
    FW_ROLE_TONE,       /**< The user's own bands. */
    FW_ROLE_COUNT
} FwRole;

/** A set of roles: these joined with `|`. */
typedef unsigned FwRoles;
enum {
    FW_CORRECTION_STAGES = 1U << FW_ROLE_CORRECTION,
    FW_CROSSOVER_STAGES = 1U << FW_ROLE_CROSSOVER,
    FW_TONE_STAGES = 1U << FW_ROLE_TONE,
    FW_BYPASSED_STAGES = FW_CORRECTION_STAGES | FW_TONE_STAGES,
    FW_ALL_STAGES = (1U << FW_ROLE_COUNT) - 1,
};

/** By role. Ends in NULL. */
extern const char *const fw_role_names[];

/**
 * Each kind: its FW_STAGE_ constant, and the name in its fw_NAME_type and fw_NAME_codec. Where
 * stages may change places, the chain runs them in this order.
 */
#define FW_EACH_STAGE_KIND(X)      \
    X(FW_STAGE_FIR, fir)           \
    X(FW_STAGE_BANK, bank)         \
    X(FW_STAGE_BIQUADS, biquads)   \
    X(FW_STAGE_BANDS, bands)       \
    X(FW_STAGE_DELAY, delay)       \
    X(FW_STAGE_GAIN, gain)         \
    X(FW_STAGE_VOLTERRA, volterra) \
    X(FW_STAGE_LEVEL_BINS, level_bins)

#define FW_KIND_CONSTANT(kind, name) kind,
typedef enum FwStageKind {
    FW_EACH_STAGE_KIND(FW_KIND_CONSTANT) FW_STAGE_KIND_COUNT
} FwStageKind;

typedef struct FwBank {
    const FwSection *sections;
    size_t count;
    FwFir fir; /**< In parallel with the sections. May be empty. */
} FwBank;

/** A stage in a profile owns its arrays. One from the functions below only points at them. */
typedef struct FwStage {
    FwStageKind kind;
    FwRole role;
    union {
        FwFir fir;
        FwBank bank;
        struct {
            const FwBiquad *items;
            size_t count;
        } biquads;
        struct {
            const FwBand *items;
            size_t count;
        } bands;
        double delay_seconds; /**< Runs as the nearest whole number of frames. */
        double gain;          /**< A factor. Negative inverts. */
        const struct FwVolterra *volterra;
        const struct FwLevelBins *level_bins;
    };
} FwStage;

static inline FwStage fw_stage_fir(const float *taps, size_t count)
{
    return (FwStage){.kind = FW_STAGE_FIR, .fir = {taps, count}};
}

static inline FwStage fw_stage_bank(const FwSection *sections, size_t count, FwFir fir)
{
    return (FwStage){.kind = FW_STAGE_BANK, .bank = {sections, count, fir}};
}

static inline FwStage fw_stage_biquads(const FwBiquad *biquads, size_t count)
{
    return (FwStage){.kind = FW_STAGE_BIQUADS, .biquads = {biquads, count}};
}

static inline FwStage fw_stage_bands(const FwBand *bands, size_t count)
{
    return (FwStage){.kind = FW_STAGE_BANDS, .bands = {bands, count}};
}

static inline FwStage fw_stage_delay(double seconds)
{
    return (FwStage){.kind = FW_STAGE_DELAY, .delay_seconds = seconds};
}

static inline FwStage fw_stage_gain(double gain)
{
    return (FwStage){.kind = FW_STAGE_GAIN, .gain = gain};
}

static inline FwStage fw_stage_as(FwRole role, FwStage stage)
{
    stage.role = role;
    return stage;
}

static inline bool fw_stage_is_in(const FwStage *stage, FwRoles roles)
{
    return roles >> stage->role & 1U;
}

/** How many biquads a stage of biquads or of bands amounts to; 0 for any other kind. */
size_t fw_stage_biquad_count(const FwStage *stage);
FwBiquad fw_stage_biquad(const FwStage *stage, size_t index, double rate_hz);
