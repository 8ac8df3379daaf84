#include "engine/profile/volterra.h"

#include "base/bounds.h"
#include "base/numbers.h"

#define DC_CORNER_HZ 4.0
#define LOWEST_HZ 10.0
#define HIGHEST_HZ 2000.0
#define LONGEST_DELAY_MS 100.0

/* Of the weights, times the ceiling: a correction much larger than the signal corrects nothing. */
#define LARGEST_SCALED_WEIGHT 100.0

bool fw_volterra_check(const FwVolterra *volterra, FwError *error)
{
    if (volterra->terms < 1 || volterra->terms > FW_MAX_VOLTERRA_TERMS) {
        return FW_FAIL(error, FW_ERR_FORMAT, "a pre-distorter has 1 to %d terms, not %zu",
                       FW_MAX_VOLTERRA_TERMS, volterra->terms);
    }
    if (!fw_is_within(volterra->corner_hz, LOWEST_HZ, HIGHEST_HZ) ||
        !fw_is_within(volterra->pole_hz, LOWEST_HZ, HIGHEST_HZ)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "the corner and the pole must be from %g to %g Hz",
                       LOWEST_HZ, HIGHEST_HZ);
    }
    if (!fw_is_within(volterra->delay_ms, 0, LONGEST_DELAY_MS)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "the delay must be from 0 to %g ms", LONGEST_DELAY_MS);
    }
    if (!fw_is_within(volterra->ceiling_db, -120, 0)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "the ceiling must be from -120 to 0 dBFS");
    }
    const double largest = LARGEST_SCALED_WEIGHT / fw_db_to_gain(volterra->ceiling_db);
    for (size_t i = 0; i < volterra->terms; i++) {
        for (size_t j = 0; j < volterra->terms; j++) {
            if (!fw_is_within(volterra->weights[i][j], -largest, largest)) {
                return FW_FAIL(error, FW_ERR_FORMAT,
                               "weight %zu of row %zu is %g; with this ceiling it must be within "
                               "%g of 0",
                               j + 1, i + 1, volterra->weights[i][j], largest);
            }
        }
    }
    return true;
}

bool fw_volterra_is_plain_delay(const FwVolterra *volterra)
{
    for (size_t i = 0; i < volterra->terms; i++) {
        for (size_t j = 0; j < volterra->terms; j++) {
            if (volterra->weights[i][j] != 0) {
                return false;
            }
        }
    }
    return true;
}

FwVolterraFilters fw_volterra_filters(const FwVolterra *volterra, double rate_hz)
{
    const FwBand all_pass = {.shape = FW_BAND_ALL_PASS_1, .hz = volterra->pole_hz};
    FwVolterraFilters filters = {
        .all_pass = fw_band_biquad(&all_pass, rate_hz),
        .dc = fw_band_biquad(&(FwBand){.shape = FW_BAND_HIGH_PASS_1, .hz = DC_CORNER_HZ}, rate_hz),
    };
    for (size_t i = 0; i < FW_VOLTERRA_LOW_PASSES; i++) {
        const FwBand low_pass = {.shape = FW_BAND_LOW_PASS,
                                 .hz = volterra->corner_hz,
                                 .q = fw_butterworth_q(2 * FW_VOLTERRA_LOW_PASSES, i)};
        filters.low_pass[i] = fw_band_biquad(&low_pass, rate_hz);
    }
    return filters;
}

void fw_volterra_basis(const FwVolterra *volterra, double hz, double complex *basis)
{
    const FwVolterraFilters filters = fw_volterra_filters(volterra, FW_MAX_RATE_HZ);
    const double complex all_pass = fw_biquad_response(&filters.all_pass, hz, FW_MAX_RATE_HZ);
    double complex response = cexp(I * FW_TWO_PI * hz * volterra->delay_ms / 1000);
    for (size_t i = 0; i < FW_VOLTERRA_LOW_PASSES; i++) {
        response *= fw_biquad_response(&filters.low_pass[i], hz, FW_MAX_RATE_HZ);
    }
    for (size_t term = 0; term < volterra->terms; term++) {
        basis[term] = response;
        response *= all_pass;
    }
}

double complex fw_volterra_dc_filter(double hz)
{
    return I * hz / (I * hz + DC_CORNER_HZ);
}

double complex fw_volterra_kernel(const FwVolterra *volterra, double first_hz, double second_hz)
{
    double complex first[FW_MAX_VOLTERRA_TERMS];
    double complex second[FW_MAX_VOLTERRA_TERMS];
    fw_volterra_basis(volterra, first_hz, first);
    fw_volterra_basis(volterra, second_hz, second);
    double complex sum = 0;
    for (size_t i = 0; i < volterra->terms; i++) {
        for (size_t j = 0; j < volterra->terms; j++) {
            sum += volterra->weights[i][j] * (first[i] * second[j] + first[j] * second[i]) / 2;
        }
    }
    return sum * fw_volterra_dc_filter(first_hz + second_hz);
}
