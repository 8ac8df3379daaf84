#include "deviation.h"

#include "design/analysis/grid.h"

static const double lowest_hz = 20;
static const double highest_share_of_rate = 0.46;
static const double smoothing_octaves = 1.0 / 6;

FwRange fw_c31_compared_hz(double host_rate_hz, double board_rate_hz)
{
    return (FwRange){lowest_hz, highest_share_of_rate * fmin(host_rate_hz, board_rate_hz)};
}

/* What lies above the span does not count, not even through the smoothing. */
static double *smooth_gain_db(FwScratch *scratch, const FwGrid *grid, FwSpan span, FwC31Path path)
{
    double *power =
        fw_grid_gain_db(scratch, grid, fw_c31_path_profile(scratch, path), 0, FW_ALL_STAGES);
    for (size_t i = 0; i < grid->count; i++) {
        power[i] = i < span.end ? fw_db_to_power(power[i]) : 0;
    }
    return fw_grid_smooth_db(scratch, grid, power, smoothing_octaves);
}

FwC31Deviation fw_c31_deviation(FwC31Path host, FwC31Path board)
{
    FW_SCRATCH(scratch);
    const FwGrid grid = fw_grid_new(&scratch, fmin(host.rate_hz, board.rate_hz));
    const FwSpan span = fw_grid_span(&grid, fw_c31_compared_hz(host.rate_hz, board.rate_hz));
    const double *host_db = smooth_gain_db(&scratch, &grid, span, host);
    const double *board_db = smooth_gain_db(&scratch, &grid, span, board);
    const double floor_db = host_db[fw_span_peak(host_db, span)] - FW_C31_DEVIATION_DEPTH_DB;

    double *apart_db = fw_grid_values(&scratch, &grid);
    for (size_t i = span.first; i < span.end; i++) {
        apart_db[i] = fabs(fmax(board_db[i], floor_db) - fmax(host_db[i], floor_db));
    }
    const size_t worst = fw_span_peak(apart_db, span);
    return (FwC31Deviation){apart_db[worst], grid.hz[worst]};
}
