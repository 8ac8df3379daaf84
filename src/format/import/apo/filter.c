#include "format/import/apo/filter.h"

#include "engine/profile/stage.h"
#include "format/import/cookbook.h"
#include "format/text/text.h"

/* What Equalizer APO uses where a line gives no width, so as to match REW. */
#define DEFAULT_SHELF_S 0.9
#define DEFAULT_NOTCH_Q 30.0

#define LEAST_Q 1e-3
#define GREATEST_Q 1e4

/** A name comes before any shorter one that it starts with. */
static const FwFilterType types[] = {
    {"none", FW_BAND_PEAK, FW_FILTER_NONE},
    {"pk", FW_BAND_PEAK, FW_FILTER_PLAIN},
    {"peq", FW_BAND_PEAK, FW_FILTER_PLAIN},
    {"pa", FW_BAND_PEAK, FW_FILTER_PLAIN},
    {"peak", FW_BAND_PEAK, FW_FILTER_PLAIN},
    {"peaking", FW_BAND_PEAK, FW_FILTER_PLAIN},
    {"modal", FW_BAND_PEAK, FW_FILTER_PLAIN},
    {"lsc", FW_BAND_LOW_SHELF, FW_FILTER_PLAIN},
    {"ls q", FW_BAND_LOW_SHELF, FW_FILTER_PLAIN},
    {"low shelf", FW_BAND_LOW_SHELF, FW_FILTER_PLAIN},
    {"ls", FW_BAND_LOW_SHELF, FW_FILTER_CORNER_SHELF},
    {"hsc", FW_BAND_HIGH_SHELF, FW_FILTER_PLAIN},
    {"hs q", FW_BAND_HIGH_SHELF, FW_FILTER_PLAIN},
    {"high shelf", FW_BAND_HIGH_SHELF, FW_FILTER_PLAIN},
    {"hs", FW_BAND_HIGH_SHELF, FW_FILTER_CORNER_SHELF},
    {"lp1", FW_BAND_LOW_PASS_1, FW_FILTER_PLAIN},
    {"lp q", FW_BAND_LOW_PASS, FW_FILTER_PLAIN},
    {"lp", FW_BAND_LOW_PASS, FW_FILTER_PLAIN},
    {"hp1", FW_BAND_HIGH_PASS_1, FW_FILTER_PLAIN},
    {"hp q", FW_BAND_HIGH_PASS, FW_FILTER_PLAIN},
    {"hp", FW_BAND_HIGH_PASS, FW_FILTER_PLAIN},
    {"bp", FW_BAND_BAND_PASS, FW_FILTER_PLAIN},
    {"no", FW_BAND_NOTCH, FW_FILTER_PLAIN},
    {"notch q", FW_BAND_NOTCH, FW_FILTER_PLAIN},
    {"notch", FW_BAND_NOTCH, FW_FILTER_PLAIN},
    {"ap1", FW_BAND_ALL_PASS_1, FW_FILTER_PLAIN},
    {"ap2", FW_BAND_ALL_PASS, FW_FILTER_PLAIN},
    {"ap", FW_BAND_ALL_PASS, FW_FILTER_PLAIN},
    {"all pass", FW_BAND_ALL_PASS, FW_FILTER_PLAIN},
    {"l t", FW_BAND_LOW_SHELF, FW_FILTER_LINKWITZ},
};

const FwFilterType *fw_take_filter_type(const char **cursor)
{
    for (const FwFilterType *type = types; type < types + FW_COUNT(types); type++) {
        const char *rest = *cursor;
        if (!fw_take_words(&rest, type->words)) {
            continue;
        }
        /* In "LP Q 0.5 Fc 80 Hz" the Q is a parameter. "LP12" is not "LP1". */
        const bool took_parameter = rest[-1] == 'q' && strchr(type->words, ' ') &&
                                    fw_is_one_of(rest[-2], " \t") &&
                                    fw_is_digit(*fw_skip(rest, " \t."));
        if (!took_parameter && !(fw_is_digit(rest[-1]) && fw_is_digit(*rest))) {
            *cursor = rest;
            return type;
        }
    }
    return NULL;
}

FwFilter fw_filter_of_type(const FwFilterType *type)
{
    return (FwFilter){type, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN};
}

static bool is_shelf(FwBandShape shape)
{
    return shape == FW_BAND_LOW_SHELF || shape == FW_BAND_HIGH_SHELF;
}

/** A shelf of slope S takes |gain| / (80 S) decades to reach half its gain from its corner. */
static double middle_from_corner(const FwBand *shelf, double s)
{
    const double decades = fabs(shelf->gain_db) / (80 * s);
    return shelf->hz * pow(10, shelf->shape == FW_BAND_LOW_SHELF ? decades : -decades);
}

static void shape_shelf(const FwFilter *filter, FwFilterBands *result)
{
    FwBand *shelf = &result->bands[0];
    const bool by_corner = filter->type->quirk == FW_FILTER_CORNER_SHELF;
    if (!isnan(filter->slope_db)) {
        const double s = filter->slope_db / FW_SHELF_UNIT_DB;
        shelf->q = fw_shelf_q(s, shelf->gain_db);
        shelf->hz = by_corner ? middle_from_corner(shelf, s) : shelf->hz;
    } else if (isnan(filter->q)) {
        shelf->q = fw_shelf_q(DEFAULT_SHELF_S, shelf->gain_db);
    } else if (by_corner && shelf->gain_db != 0) {
        /* AutoEq and others that write "LS ... Q" mean the middle, whatever APO makes of it. */
        result->disputed_hz = middle_from_corner(shelf, fw_shelf_s(shelf->q, shelf->gain_db));
    }
}

static double q_of_width(const FwFilter *filter, double warp_rate_hz)
{
    if (!isnan(filter->width_sixtieths)) {
        return 60 / (M_SQRT2 * filter->width_sixtieths);
    }
    if (!isnan(filter->width_octaves)) {
        return fw_bandwidth_q(filter->width_octaves, filter->hz, warp_rate_hz);
    }
    switch (filter->type->shape) {
    case FW_BAND_PEAK:
    case FW_BAND_ALL_PASS:
        return NAN;
    case FW_BAND_NOTCH:
        return DEFAULT_NOTCH_Q;
    default:
        return FW_BUTTERWORTH_Q;
    }
}

/**
 * (s² + s w0/Q0 + w0²) / (s² + s wp/Qp + wp²) is a shelf, which moves the resonance at its own Q,
 * and then a peak at the new resonance, which exchanges that Q for the new one.
 */
static FwFilterBands linkwitz_bands(const FwFilter *filter)
{
    const double shelf_db = 2 * fw_gain_to_db(filter->hz / filter->target_hz);
    const double peak_db = fw_gain_to_db(filter->target_q / filter->q);
    return (FwFilterBands){
        .bands = {{FW_BAND_LOW_SHELF, sqrt(filter->hz * filter->target_hz), shelf_db, filter->q},
                  {FW_BAND_PEAK, filter->target_hz, peak_db, sqrt(filter->q * filter->target_q)}},
        .count = 2};
}

static bool check_parameters(const FwFilter *filter, FwBandShape shape, FwError *error)
{
    const bool is_linkwitz = filter->type->quirk == FW_FILTER_LINKWITZ;
    const int widths = !isnan(filter->q) + !isnan(filter->width_octaves) +
                       !isnan(filter->width_sixtieths) + !isnan(filter->slope_db);
    const char *problem = NULL;
    if (isnan(filter->hz)) {
        problem = "has no frequency";
    } else if (is_linkwitz != !isnan(filter->target_hz + filter->target_q)) {
        problem = is_linkwitz ? "needs Fp and Qp" : "is of a type that has no Fp or Qp";
    } else if (!is_linkwitz && fw_band_has_gain(shape) && isnan(filter->gain_db)) {
        problem = "has no gain";
    } else if (widths > 1) {
        problem = "gives its width in more than one way";
    } else if (is_shelf(shape) ? !isnan(filter->width_octaves) || !isnan(filter->width_sixtieths)
                               : !isnan(filter->slope_db)) {
        problem = is_shelf(shape) ? "is a shelf, which takes a Q or a slope and not a bandwidth"
                                  : "has a slope, which only a shelf takes";
    }
    return !problem || FW_FAIL(error, FW_ERR_FORMAT, "the filter %s", problem);
}

static bool check_band(const FwBand *band, FwError *error)
{
    if (!(band->hz > 0 && band->hz <= FW_MAX_RATE_HZ / 2.0)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "a frequency of %g Hz is out of range", band->hz);
    }
    if (!(fabs(band->gain_db) <= FW_MAX_STAGE_GAIN_DB)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "a gain of %g dB is out of range", band->gain_db);
    }
    if (isnan(band->q)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s",
                       is_shelf(band->shape) ? "the slope is impossible at this gain"
                                             : "the filter has no Q or bandwidth");
    }
    return (band->q >= LEAST_Q && band->q <= GREATEST_Q) ||
           FW_FAIL(error, FW_ERR_FORMAT, "a Q of %g is out of range", band->q);
}

static FwFilterBands plain_band(const FwFilter *filter, FwBandShape shape, double warp_rate_hz)
{
    const double gain_db = fw_band_has_gain(shape) ? filter->gain_db : 0;
    const double q = isnan(filter->q) ? q_of_width(filter, warp_rate_hz) : filter->q;
    FwFilterBands result = {.bands = {{shape, filter->hz, gain_db, q}}, .count = 1};
    if (is_shelf(shape)) {
        shape_shelf(filter, &result);
    }
    return result;
}

/** To Equalizer APO, a width of 0 is one that is not given. */
static FwFilter without_zero_widths(FwFilter filter)
{
    double *widths[] = {&filter.q, &filter.width_octaves, &filter.slope_db};
    for (size_t i = 0; filter.type->quirk != FW_FILTER_LINKWITZ && i < FW_COUNT(widths); i++) {
        *widths[i] = *widths[i] == 0 ? NAN : *widths[i];
    }
    return filter;
}

bool fw_filter_bands(const FwFilter *written, bool is_for_device, double rate_hz,
                     FwFilterBands *result, FwError *error)
{
    *result = (FwFilterBands){0};
    FwBandShape shape = written->type->shape;
    if (shape == FW_BAND_BAND_PASS && is_for_device && !isnan(written->gain_db)) {
        shape = FW_BAND_PEAK; /* Behringer's DCX2496 calls its peaks so. */
    }
    const bool has_no_width = (shape == FW_BAND_PEAK || shape == FW_BAND_ALL_PASS) &&
                              (written->q == 0 || written->width_octaves == 0);
    if (written->type->quirk == FW_FILTER_NONE || has_no_width) {
        /* Some programs write an empty slot as a peak with 0 for everything. */
        result->lacks_width = written->type->quirk != FW_FILTER_NONE && written->gain_db != 0;
        return true;
    }
    const FwFilter filter = without_zero_widths(*written);
    if (!check_parameters(&filter, shape, error)) {
        return false;
    }
    *result = filter.type->quirk == FW_FILTER_LINKWITZ
                  ? linkwitz_bands(&filter)
                  : plain_band(&filter, shape, is_for_device ? INFINITY : rate_hz);
    result->ignores_gain = !fw_band_has_gain(shape) && fabs(filter.gain_db) > 0;
    return check_band(&result->bands[0], error) &&
           (result->count < 2 || check_band(&result->bands[1], error));
}
