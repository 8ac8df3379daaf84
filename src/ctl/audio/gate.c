#include "ctl/audio/gate.h"

#include "base/log.h"
#include "base/memory.h"
#include "ctl/state/folder.h"
#include "ctl/state/protection.h"
#include "ctl/state/safeguards.h"
#include "engine/profile/bypass.h"
#include "engine/profile/response.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/** A gain below this is rounding, and worth no warning. */
static const double notable_gain_db = 0.1;

/** What a profile is held to. A change is tried on a copy, which a failure throws away. */
typedef struct Rules {
    FwLayout *layout;
    FwProtection protection;
    double cap_db;
} Rules;

struct FwGate {
    FwFilePath state;
    size_t input_count;
    size_t output_count;
    FwMixer *mixer;
    FwConversions *conversions;
    FwEngine *engine;
    double rate_hz;
    Rules rules;
    FwGateStatus status;
};

static void append(char text[FW_TEXT_SIZE], const char *format, ...) FW_PRINTF(2);

static void append(char text[FW_TEXT_SIZE], const char *format, ...)
{
    size_t length = strlen(text);
    if (length > 0 && length + 2 < FW_TEXT_SIZE) {
        length = (size_t)(stpcpy(text + length, "; ") - text);
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + length, FW_TEXT_SIZE - length, format, arguments);
    va_end(arguments);
}

static void describe(FwGate *gate, const FwIntervention *interventions, double loudest_db)
{
    FwGateStatus *status = &gate->status;
    status->protection[0] = status->warning[0] = '\0';
    for (size_t n = 0; n < gate->output_count; n++) {
        const FwSlope slope = gate->rules.protection.high_passes[n];
        char spelling[FW_SLOPE_TEXT_SIZE];
        fw_protection_spell(slope, spelling);
        if (slope.family != FW_SLOPE_NONE) {
            append(status->protection, "output %zu: %s", n + 1, spelling);
        }
        if (interventions[n] == FW_HIGH_PASS_KEPT) {
            append(status->warning,
                   "output %zu keeps the high-pass (%s) that it has played behind, since this "
                   "would expose its driver: if that needs none, send /protection/release %zu",
                   n + 1, spelling, n + 1);
        } else if (interventions[n] == FW_SILENCED) {
            append(status->warning,
                   "output %zu is silent, since the rate is too low for its high-pass (%s)", n + 1,
                   spelling);
        }
    }
    if (isfinite(gate->rules.cap_db) && loudest_db > notable_gain_db) {
        append(status->warning,
               "this profile has %.1f dB of gain, so to stay under max-volume the volume stops "
               "at %.1f dB",
               loudest_db, gate->rules.cap_db - loudest_db);
    }
}

static void store_protection(const FwGate *gate)
{
    FwError error;
    if (!fw_protection_save(gate->state.text, &gate->rules.protection, &error)) {
        fw_log_warning("the drivers are protected, but may not be after a restart: %s",
                       error.message);
    }
}

static void store_safeguards(const FwGate *gate, const FwConfig *config)
{
    FwError error;
    if (config->origin == FW_CONFIG_READ &&
        !fw_safeguards_save(gate->state.text, config->safeguards, &error)) {
        fw_log_warning("there is no copy of the crossovers and the caps: %s", error.message);
    }
}

static double own_rate_hz(const FwProfile *profile)
{
    return profile ? profile->rate_hz : FW_USUAL_RATE_HZ;
}

static FwProfile *lay_out(const FwGate *gate, const Rules *rules, const FwProfile *profile,
                          FwProtectedLayout *how, FwError *error)
{
    *how = (FwProtectedLayout){&rules->protection, fw_layout_copy(rules->layout, error),
                               FW_ENTRY_INPUTS,    gate->input_count,
                               gate->output_count, {FW_LEFT_ALONE}};
    const double rate_hz = gate->engine ? gate->rate_hz : own_rate_hz(profile);
    profile = fw_conversions_find(gate->conversions, profile, rate_hz);
    FwProfile *laid = how->layout ? fw_protection_lay_out(how, profile, rate_hz, error) : NULL;
    fw_layout_free(how->layout);
    return laid;
}

/** On as many channels as it needs, and at its own rate, where no high-pass is out of range. */
static void learn_from(const FwGate *gate, Rules *rules, const FwProfile *profile)
{
    FwError error;
    FwProfile *laid =
        fw_layout_apply(rules->layout, profile, profile->rate_hz,
                        fw_max_size(gate->input_count, profile->input_count),
                        fw_max_size(gate->output_count, profile->output_count), &error);
    if (laid) {
        fw_protection_learn(&rules->protection, laid);
    }
    fw_profile_free(laid);
}

static bool amplify(FwProfile *laid, double gain, FwError *error)
{
    for (size_t n = 0; gain != 1 && n < laid->output_count; n++) {
        if (!fw_profile_add(laid, n, fw_stage_gain(gain), error)) {
            return false;
        }
    }
    return true;
}

/** Bypass is matched in loudness, so its peak can be the higher of the two. */
static bool include_bypass(const FwProfile *laid, double *loudest_db, FwError *error)
{
    FwProfile *bypassed = fw_profile_bypassed(laid, error);
    if (bypassed) {
        *loudest_db = fmax(*loudest_db, fw_profile_greatest_gain_db(bypassed));
    }
    fw_profile_free(bypassed);
    return bypassed != NULL;
}

static bool hand_to_engine(const FwGate *gate, const FwProfile *laid, double loudest_db,
                           FwError *error)
{
    fw_mixer_begin_change(gate->mixer, loudest_db);
    const bool taken = !gate->engine || fw_engine_set_profile(gate->engine, laid, error);
    fw_mixer_end_change(gate->mixer, taken);
    return taken;
}

static bool play_under(FwGate *gate, Rules rules, const FwProfile *profile, double gain,
                       FwError *error)
{
    if (profile && gate->engine && gate->rate_hz < profile->rate_hz) {
        learn_from(gate, &rules, profile);
    }
    FwProtectedLayout how;
    FwProfile *laid = lay_out(gate, &rules, profile, &how, error);
    if (!laid || !amplify(laid, gain, error)) {
        fw_profile_free(laid);
        return false;
    }
    const double peak_db = fw_profile_greatest_gain_db(laid);
    double loudest_db = peak_db;
    const bool played = (isinf(rules.cap_db) || include_bypass(laid, &loudest_db, error)) &&
                        hand_to_engine(gate, laid, loudest_db, error);
    if (played) {
        fw_protection_learn(&rules.protection, laid);
        gate->rules = rules;
        gate->status.peak_gain_db = peak_db;
        store_protection(gate);
        describe(gate, how.interventions, loudest_db);
    }
    if (played && gate->status.warning[0]) {
        fw_log_warning("%s", gate->status.warning);
    }
    fw_profile_free(laid);
    return played;
}

/** `old_layout` may be NULL. */
static bool take_config(Rules *rules, const FwLayout *old_layout, const FwConfig *config,
                        FwError *error)
{
    fw_protection_follow_layout(&rules->protection, old_layout, config->layout);
    rules->cap_db = fw_config_cap_db(config);
    rules->layout = fw_layout_copy(config->layout, error);
    return rules->layout != NULL;
}

bool fw_gate_configure(FwGate *gate, const FwConfig *config, FwError *error)
{
    Rules rules = gate->rules;
    if (!take_config(&rules, gate->rules.layout, config, error)) {
        return false;
    }
    fw_layout_free(gate->rules.layout);
    gate->rules = rules;
    store_protection(gate);
    store_safeguards(gate, config);
    describe(gate, (FwIntervention[FW_MAX_CHANNELS]){FW_LEFT_ALONE}, 0);
    return true;
}

FwGate *fw_gate_new(const FwConfig *config, FwMixer *mixer, FwConversions *conversions,
                    FwError *error)
{
    FwGate *gate = FW_NEW(FwGate, 1);
    gate->state = fw_file_path("%s", config->state);
    gate->input_count = (size_t)config->host.inputs;
    gate->output_count = (size_t)config->host.outputs;
    gate->mixer = mixer;
    gate->conversions = conversions;
    gate->rules.layout = fw_safeguards_layout(config->state);
    if (!fw_protection_load(config->state, &gate->rules.protection, error) ||
        !fw_gate_configure(gate, config, error)) {
        fw_gate_free(gate);
        return NULL;
    }
    return gate;
}

void fw_gate_free(FwGate *gate)
{
    if (gate) {
        fw_layout_free(gate->rules.layout);
        free(gate);
    }
}

void fw_gate_set_engine(FwGate *gate, FwEngine *engine, double rate_hz)
{
    gate->engine = engine;
    gate->rate_hz = rate_hz;
}

bool fw_gate_play(FwGate *gate, const FwProfile *profile, double gain, FwError *error)
{
    if (profile) {
        fw_protection_check_lines(gate->rules.layout, profile);
    }
    return play_under(gate, gate->rules, profile, gain, error);
}

bool fw_gate_reconfigure(FwGate *gate, const FwConfig *config, const FwProfile *profile,
                         FwError *error)
{
    Rules rules = gate->rules;
    FwLayout *old_layout = rules.layout;
    const bool played = take_config(&rules, old_layout, config, error) &&
                        play_under(gate, rules, profile, 1, error);
    fw_layout_free(played ? old_layout : rules.layout);
    if (played) {
        store_safeguards(gate, config);
    }
    return played;
}

bool fw_gate_release(FwGate *gate, size_t output, const FwProfile *profile, FwError *error)
{
    Rules rules = gate->rules;
    rules.protection.high_passes[output] = (FwSlope){FW_SLOPE_NONE, 0, 0};
    return play_under(gate, rules, profile, 1, error);
}

void fw_gate_remember(FwGate *gate, const FwProfile *profile)
{
    if (profile) {
        learn_from(gate, &gate->rules, profile);
        store_protection(gate);
        describe(gate, (FwIntervention[FW_MAX_CHANNELS]){FW_LEFT_ALONE}, 0);
    }
}

bool fw_gate_level_db(const FwGate *gate, const FwProfile *profile, double *level_db,
                      FwError *error)
{
    FwProtectedLayout how;
    FwProfile *laid = lay_out(gate, &gate->rules, profile, &how, error);
    if (laid) {
        *level_db = fw_profile_level_db(laid);
    }
    fw_profile_free(laid);
    return laid != NULL;
}

const FwProtection *fw_gate_protection(const FwGate *gate)
{
    return &gate->rules.protection;
}

const FwGateStatus *fw_gate_status(const FwGate *gate)
{
    return &gate->status;
}
