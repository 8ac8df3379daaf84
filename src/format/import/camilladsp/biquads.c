#include "format/import/camilladsp/biquads.h"

#include "format/import/cookbook.h"

enum {
    HIGHEST_ORDER = 256
};

/** A combination leaves out a band whose Q or gain is this small. */
#define NEGLIGIBLE 0.001

typedef struct Type Type;
typedef void Reader(FwPipeline *pipeline, const Type *type, FwYamlNode *parameters,
                    const FwYamlNode *definition);

struct Type {
    const char *name;
    Reader *read;
    FwBandShape shape;
};

static double read_hz(FwPipeline *pipeline, FwYamlNode *parameters, const char *key)
{
    const double hz = fw_yaml_number(pipeline->faults, parameters, key);
    if (!(hz > 0 && hz < pipeline->rate_hz / 2)) {
        fw_fault(pipeline->faults, parameters->line,
                 "%s: %g Hz is not between 0 and half the sample rate", key, hz);
    }
    return hz;
}

static void add_band(FwPipeline *pipeline, const FwYamlNode *definition, FwBand band)
{
    fw_pipeline_filter(pipeline, definition, fw_stage_bands(&band, 1));
}

/** Where there is a Q, a slope or a bandwidth beside it has no effect. */
static double read_q(FwPipeline *pipeline, const FwBand *band, FwYamlNode *parameters)
{
    FwYamlNode *slope = fw_yaml_find(parameters, "slope");
    FwYamlNode *octaves = fw_yaml_find(parameters, "bandwidth");
    const bool is_shelf = band->shape == FW_BAND_LOW_SHELF || band->shape == FW_BAND_HIGH_SHELF;
    const bool is_pass = band->shape == FW_BAND_LOW_PASS || band->shape == FW_BAND_HIGH_PASS;
    if (fw_yaml_find(parameters, "q") || is_pass || !(is_shelf ? slope : octaves)) {
        return fw_yaml_number(pipeline->faults, parameters, "q");
    }
    return is_shelf ? fw_shelf_q(fw_yaml_as_number(pipeline->faults, slope) / FW_SHELF_UNIT_DB,
                                 band->gain_db)
                    : fw_bandwidth_q(fw_yaml_as_number(pipeline->faults, octaves), band->hz,
                                     pipeline->rate_hz);
}

static void read_band(FwPipeline *pipeline, const Type *type, FwYamlNode *parameters,
                      const FwYamlNode *definition)
{
    FwBand band = {.shape = type->shape, .hz = read_hz(pipeline, parameters, "freq")};
    if (fw_band_has_gain(band.shape)) {
        band.gain_db = fw_yaml_number(pipeline->faults, parameters, "gain");
    } else if (fw_band_has_q(band.shape)) {
        fw_yaml_find(parameters, "gain"); /* Its editor leaves one behind when the type changes. */
    }
    if (fw_band_has_q(band.shape)) {
        band.q = read_q(pipeline, &band, parameters);
    }
    add_band(pipeline, definition, band);
}

static void read_coefficients(FwPipeline *pipeline, const Type *type, FwYamlNode *parameters,
                              const FwYamlNode *definition)
{
    (void)type;
    static const char *const keys[] = {"b0", "b1", "b2", "a1", "a2"};
    double terms[FW_COUNT(keys)];
    for (size_t i = 0; i < FW_COUNT(keys); i++) {
        terms[i] = fw_yaml_number(pipeline->faults, parameters, keys[i]);
    }
    const FwBiquad biquad = {terms[0], terms[1], terms[2], terms[3], terms[4]};
    fw_pipeline_need_rate(pipeline, definition);
    fw_pipeline_filter(pipeline, definition, fw_stage_biquads(&biquad, 1));
}

/** s^2 + s w / q + w^2, where s = (1 - z^-1) / (1 + z^-1). */
typedef struct Resonance {
    double w;
    double q;
} Resonance;

static void add_ratio(FwPipeline *pipeline, const FwYamlNode *definition, Resonance zeros,
                      Resonance poles, double gain)
{
    const double a0 = 1 + poles.w / poles.q + fw_square(poles.w);
    const FwBiquad biquad = {
        .b0 = gain * (1 + zeros.w / zeros.q + fw_square(zeros.w)) / a0,
        .b1 = gain * 2 * (fw_square(zeros.w) - 1) / a0,
        .b2 = gain * (1 - zeros.w / zeros.q + fw_square(zeros.w)) / a0,
        .a1 = 2 * (fw_square(poles.w) - 1) / a0,
        .a2 = (1 - poles.w / poles.q + fw_square(poles.w)) / a0,
    };
    fw_pipeline_filter(pipeline, definition, fw_stage_biquads(&biquad, 1));
}

static void read_general_notch(FwPipeline *pipeline, const Type *type, FwYamlNode *parameters,
                               const FwYamlNode *definition)
{
    (void)type;
    const double angle_per_hz = M_PI / pipeline->rate_hz;
    const Resonance zeros = {tan(angle_per_hz * read_hz(pipeline, parameters, "freq_z")), INFINITY};
    const Resonance poles = {tan(angle_per_hz * read_hz(pipeline, parameters, "freq_p")),
                             fw_yaml_number(pipeline->faults, parameters, "q_p")};
    const bool is_normalised = fw_yaml_switch(pipeline->faults, parameters, "normalize_at_dc");
    add_ratio(pipeline, definition, zeros, poles, is_normalised ? fw_square(poles.w / zeros.w) : 1);
}

/** The bilinear transform keeps the mean of the two frequencies in place. */
static void read_linkwitz_transform(FwPipeline *pipeline, const Type *type, FwYamlNode *parameters,
                                    const FwYamlNode *definition)
{
    (void)type;
    const double actual_hz = read_hz(pipeline, parameters, "freq_act");
    const double target_hz = read_hz(pipeline, parameters, "freq_target");
    const double mean_hz = (actual_hz + target_hz) / 2;
    const double warp = tan(M_PI * mean_hz / pipeline->rate_hz) / mean_hz;
    const double actual_q = fw_yaml_number(pipeline->faults, parameters, "q_act");
    const double target_q = fw_yaml_number(pipeline->faults, parameters, "q_target");
    add_ratio(pipeline, definition, (Resonance){warp * actual_hz, actual_q},
              (Resonance){warp * target_hz, target_q}, 1);
}

static void add_butterworth(FwPipeline *pipeline, const FwYamlNode *definition, FwBand band,
                            size_t order)
{
    for (size_t i = 0; i < order / 2; i++) {
        band.q = fw_butterworth_q(order, i);
        add_band(pipeline, definition, band);
    }
    if (order % 2 == 1) {
        const bool is_high = band.shape == FW_BAND_HIGH_PASS;
        add_band(pipeline, definition,
                 (FwBand){is_high ? FW_BAND_HIGH_PASS_1 : FW_BAND_LOW_PASS_1, .hz = band.hz});
    }
}

static void read_butterworth(FwPipeline *pipeline, const Type *type, FwYamlNode *parameters,
                             const FwYamlNode *definition)
{
    const FwBand band = {type->shape, .hz = read_hz(pipeline, parameters, "freq")};
    add_butterworth(pipeline, definition, band,
                    fw_yaml_whole(pipeline->faults, parameters, "order", 1, HIGHEST_ORDER));
}

static void read_linkwitz_riley(FwPipeline *pipeline, const Type *type, FwYamlNode *parameters,
                                const FwYamlNode *definition)
{
    const FwBand band = {type->shape, .hz = read_hz(pipeline, parameters, "freq")};
    const size_t order = fw_yaml_whole(pipeline->faults, parameters, "order", 2, HIGHEST_ORDER);
    if (order % 2 == 1) {
        fw_fault(pipeline->faults, parameters->line, "a Linkwitz-Riley filter has an even order");
    }
    add_butterworth(pipeline, definition, band, order / 2);
    add_butterworth(pipeline, definition, band, order / 2);
}

static void read_tilt(FwPipeline *pipeline, const Type *type, FwYamlNode *parameters,
                      const FwYamlNode *definition)
{
    (void)type;
    const double half_db = fw_yaml_number(pipeline->faults, parameters, "gain") / 2;
    const FwBand shelves[] = {{FW_BAND_LOW_SHELF, 110, -half_db, 0.35},
                              {FW_BAND_HIGH_SHELF, 3500, half_db, 0.35}};
    fw_pipeline_filter(pipeline, definition, fw_stage_bands(shelves, FW_COUNT(shelves)));
}

static void read_five_points(FwPipeline *pipeline, const Type *type, FwYamlNode *parameters,
                             const FwYamlNode *definition)
{
    (void)type;
    static const struct {
        const char *hz, *gain, *q;
        FwBandShape shape;
    } points[] = {{"fls", "gls", "qls", FW_BAND_LOW_SHELF},
                  {"fp1", "gp1", "qp1", FW_BAND_PEAK},
                  {"fp2", "gp2", "qp2", FW_BAND_PEAK},
                  {"fp3", "gp3", "qp3", FW_BAND_PEAK},
                  {"fhs", "ghs", "qhs", FW_BAND_HIGH_SHELF}};

    for (size_t i = 0; i < FW_COUNT(points); i++) {
        FwBand band = {points[i].shape,
                       .hz = fw_yaml_number(pipeline->faults, parameters, points[i].hz)};
        band.gain_db = fw_yaml_number(pipeline->faults, parameters, points[i].gain);
        band.q = fw_yaml_number(pipeline->faults, parameters, points[i].q);
        if (fabs(band.q) > NEGLIGIBLE && band.gain_db != 0) {
            band.hz = read_hz(pipeline, parameters, points[i].hz);
            add_band(pipeline, definition, band);
        }
    }
}

/** Peaks that share the octaves between two frequencies equally. */
static void read_graphic(FwPipeline *pipeline, const Type *type, FwYamlNode *parameters,
                         const FwYamlNode *definition)
{
    FW_SCRATCH(scratch);
    FwFaults *faults = pipeline->faults;
    const double low_hz = fw_yaml_number_or(faults, parameters, "freq_min", 20);
    const double high_hz = fw_yaml_number_or(faults, parameters, "freq_max", 20000);
    if (!(low_hz > 0 && low_hz < high_hz && high_hz < pipeline->rate_hz / 2)) {
        fw_fault(faults, parameters->line,
                 "%g to %g Hz is not a band between 0 and half the sample rate", low_hz, high_hz);
    }
    FwYamlNode *list = fw_yaml_need(faults, parameters, "gains", FW_YAML_SEQUENCE);
    const double *gains_db = fw_camilla_numbers(&scratch, faults, list);
    for (size_t i = 0; i < fw_yaml_count(list); i++) {
        const double octaves = log2(high_hz / low_hz) / (double)list->count;
        const double hz = low_hz * exp2(((double)i + 0.5) * octaves);
        if (fabs(gains_db[i]) > NEGLIGIBLE) {
            const double q = fw_bandwidth_q(octaves, hz, pipeline->rate_hz);
            add_band(pipeline, definition, (FwBand){type->shape, hz, gains_db[i], q});
        }
    }
}

static const Type biquads[] = {
    {"Peaking", read_band, FW_BAND_PEAK},
    {"Lowshelf", read_band, FW_BAND_LOW_SHELF},
    {"Highshelf", read_band, FW_BAND_HIGH_SHELF},
    {"Lowpass", read_band, FW_BAND_LOW_PASS},
    {"Highpass", read_band, FW_BAND_HIGH_PASS},
    {"Bandpass", read_band, FW_BAND_BAND_PASS},
    {"Notch", read_band, FW_BAND_NOTCH},
    {"Allpass", read_band, FW_BAND_ALL_PASS},
    {"LowshelfFO", read_band, FW_BAND_LOW_SHELF_1},
    {"HighshelfFO", read_band, FW_BAND_HIGH_SHELF_1},
    {"LowpassFO", read_band, FW_BAND_LOW_PASS_1},
    {"HighpassFO", read_band, FW_BAND_HIGH_PASS_1},
    {"AllpassFO", read_band, FW_BAND_ALL_PASS_1},
    {"Free", .read = read_coefficients},
    {"GeneralNotch", .read = read_general_notch},
    {"LinkwitzTransform", .read = read_linkwitz_transform},
};

static const Type combinations[] = {
    {"ButterworthLowpass", read_butterworth, FW_BAND_LOW_PASS},
    {"ButterworthHighpass", read_butterworth, FW_BAND_HIGH_PASS},
    {"LinkwitzRileyLowpass", read_linkwitz_riley, FW_BAND_LOW_PASS},
    {"LinkwitzRileyHighpass", read_linkwitz_riley, FW_BAND_HIGH_PASS},
    {"GraphicEqualizer", read_graphic, FW_BAND_PEAK},
    {"Tilt", .read = read_tilt},
    {"FivePointPeq", .read = read_five_points},
};

static void read_as(const Type *type, FwPipeline *pipeline, const FwYamlNode *definition,
                    FwYamlNode *parameters)
{
    if (type) {
        type->read(pipeline, type, parameters, definition);
        fw_camilla_check_keys(pipeline->faults, parameters);
    }
}

void fw_camilla_biquad(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    FwYamlNode *type = fw_yaml_need(pipeline->faults, parameters, "type", FW_YAML_SCALAR);
    read_as(FW_YAML_CHOICE(pipeline->faults, type, biquads), pipeline, definition, parameters);
}

void fw_camilla_biquad_combo(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    FwYamlNode *type = fw_yaml_need(pipeline->faults, parameters, "type", FW_YAML_SCALAR);
    read_as(FW_YAML_CHOICE(pipeline->faults, type, combinations), pipeline, definition, parameters);
}
