#include "format/import/crossovers/sections.h"

#include "engine/profile/crossover.h"
#include "format/import/cascade.h"

/** Further than this factor into the stopband, a section has no part in a corner. */
#define CORNER_SPREAD 4.0
/** Of the route's contrast in dB, the marked sections must have this much. */
#define LEAST_SHARE 0.7
/** A measurement passes the marked sections alone, which may be this much louder than all. */
#define MOST_EXCESS_DB 6.0

static FwMarkedSeries take_apart(FwScratch *scratch, const FwStageSeries *series,
                                 const FwPassbandGrid *grid)
{
    size_t most = series->stage_count + 1;
    for (size_t i = 0; i < series->stage_count; i++) {
        most += fw_stage_biquad_count(&series->stages[i]);
    }
    FwMarkedSeries marked = {FW_TAKE(scratch, FwStage, most), 0, fw_passband_constant(1)};
    for (size_t i = 0; i < series->stage_count; i++) {
        const FwStage *stage = &series->stages[i];
        const size_t count = fw_stage_biquad_count(stage);
        for (size_t k = 0; k < fw_max_size(count, 1); k++) {
            marked.sections[marked.count++] = count > 0 ? fw_stage_section(stage, k) : *stage;
        }
        const FwGridResponse response = fw_passband_response(grid, stage);
        fw_passband_multiply(&marked.response, &response);
    }
    return marked;
}

FwMarkedSeries *fw_sections_take_apart(FwScratch *scratch, const FwProfile *profile,
                                       const FwPassbandGrid *grid)
{
    FwMarkedSeries *marked = FW_TAKE(scratch, FwMarkedSeries, fw_profile_place_count(profile));
    for (size_t i = 0; i < fw_profile_place_count(profile); i++) {
        marked[i] =
            take_apart(scratch, fw_profile_series(profile, fw_profile_place(profile, i)), grid);
    }
    return marked;
}

/** Appends those of the stage's sections that have the role. */
static bool append_part(FwStageSeries *series, const FwStage *stage, const FwStage *sections,
                        FwRole role, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t all = fw_stage_biquad_count(stage);
    if (all == 0) {
        return sections->role != role || fw_series_append(series, *sections, error);
    }
    FwBand *bands = FW_TAKE(&scratch, FwBand, all);
    FwBiquad *biquads = FW_TAKE(&scratch, FwBiquad, all);
    size_t count = 0;
    for (size_t k = 0; k < all; k++) {
        if (sections[k].role == role && stage->kind == FW_STAGE_BANDS) {
            bands[count++] = stage->bands.items[k];
        } else if (sections[k].role == role) {
            biquads[count++] = stage->biquads.items[k];
        }
    }
    const FwStage part = stage->kind == FW_STAGE_BANDS ? fw_stage_bands(bands, count)
                                                       : fw_stage_biquads(biquads, count);
    return count == 0 || fw_series_append(series, fw_stage_as(role, part), error);
}

/** The crossover comes last, as it does in a profile that a layout is laid over. */
static bool put_back(const FwMarkedSeries *marked, FwStageSeries *series, FwError *error)
{
    bool is_marked = false;
    for (size_t i = 0; i < marked->count; i++) {
        is_marked |= marked->sections[i].role == FW_ROLE_CROSSOVER;
    }
    static const FwRole roles[] = {FW_ROLE_CORRECTION, FW_ROLE_CROSSOVER};
    FwStageSeries sorted = {0};
    bool whole = true;
    for (size_t r = 0; is_marked && r < FW_COUNT(roles); r++) {
        const FwStage *sections = marked->sections;
        for (size_t i = 0; whole && i < series->stage_count; i++) {
            whole = append_part(&sorted, &series->stages[i], sections, roles[r], error);
            sections += fw_max_size(fw_stage_biquad_count(&series->stages[i]), 1);
        }
    }
    if (is_marked) {
        fw_series_clear(series);
        *series = sorted;
    }
    return whole;
}

bool fw_sections_put_back(const FwMarkedSeries *marked, FwProfile *profile, FwError *error)
{
    bool whole = true;
    for (size_t i = 0; whole && i < fw_profile_place_count(profile); i++) {
        whole = put_back(&marked[i],
                         fw_profile_series_to_change(profile, fw_profile_place(profile, i)), error);
    }
    return whole;
}

FwGridResponse fw_marked_route_response(const FwMarkedRoute *route)
{
    FwGridResponse response = fw_passband_constant(route->factor);
    for (size_t i = 0; i < FW_COUNT(route->series); i++) {
        fw_passband_multiply(&response, &route->series[i]->response);
    }
    return response;
}

/** The route's sections are counted through all its series. NULL after the last. */
static FwStage *section_at(const FwMarkedRoute *route, size_t index)
{
    for (size_t i = 0; i < FW_COUNT(route->series); i++) {
        if (index < route->series[i]->count) {
            return &route->series[i]->sections[index];
        }
        index -= route->series[i]->count;
    }
    return NULL;
}

/** Whether a cut-off at `hz` has a part in the route's, and is not far out in its stopband. */
static bool shapes_corner(double hz, FwCutSide side, double corner_hz)
{
    return hz > 0 && (side == FW_CUT_BASS ? hz * CORNER_SPREAD >= corner_hz
                                          : hz <= corner_hz * CORNER_SPREAD);
}

static double own_corner_hz(const FwStage *section, const FwPassbandGrid *grid, FwCutSide side)
{
    if (section->kind != FW_STAGE_BANDS) {
        return 0;
    }
    const FwEdges edges = fw_band_edges(section->bands.items->shape);
    if (side == FW_CUT_BASS ? edges.high_pass : edges.low_pass) {
        return section->bands.items->hz;
    }
    const FwGridResponse response = fw_passband_response(grid, section);
    return fw_passband_cut_off(grid, &response, side).corner_hz;
}

double fw_marked_route_band_hz(const FwMarkedRoute *route, const FwPassbandGrid *grid,
                               FwCutSide side, double corner_hz)
{
    double hz = NAN;
    const FwStage *section;
    for (size_t i = 0; corner_hz > 0 && (section = section_at(route, i)); i++) {
        const double own_hz = own_corner_hz(section, grid, side);
        if (shapes_corner(own_hz, side, corner_hz)) {
            hz = (side == FW_CUT_BASS ? fmax : fmin)(hz, own_hz);
        }
    }
    return isnan(hz) ? 0 : hz;
}

static FwGridResponse marked_response(const FwMarkedRoute *route, const FwPassbandGrid *grid)
{
    FwGridResponse marked = fw_passband_constant(route->factor);
    const FwStage *section;
    for (size_t i = 0; (section = section_at(route, i)); i++) {
        if (section->role == FW_ROLE_CROSSOVER) {
            const FwGridResponse response = fw_passband_response(grid, section);
            fw_passband_multiply(&marked, &response);
        }
    }
    return marked;
}

static double marked_level_db(const FwMarkedRoute *route, const FwPassbandGrid *grid)
{
    const FwGridResponse marked = marked_response(route, grid);
    return fw_passband_level_db(grid, &marked);
}

/** Whatever the choice by contrast has missed, bypass must not let the bass through. */
static void hold_bass_back(const FwMarkedRoute *route, const FwPassbandGrid *grid)
{
    const FwGridResponse marked = marked_response(route, grid);
    if (fw_passband_cut_off(grid, &marked, FW_CUT_BASS).corner_hz == 0) {
        fw_marked_route_mark_all(route);
    }
}

/** A loud filter keeps the gain that makes up for it, or else all that does. */
static void hold_level(const FwMarkedRoute *route, const FwPassbandGrid *grid)
{
    const FwGridResponse whole = fw_marked_route_response(route);
    const double most_db = fmax(fw_passband_level_db(grid, &whole), 0) + MOST_EXCESS_DB;
    if (marked_level_db(route, grid) <= most_db) {
        return;
    }
    FwStage *section;
    for (size_t i = 0; (section = section_at(route, i)); i++) {
        if (section->kind == FW_STAGE_GAIN && fabs(section->gain) < 1) {
            section->role = FW_ROLE_CROSSOVER;
        }
    }
    if (marked_level_db(route, grid) > most_db) {
        fw_marked_route_mark_all(route);
    }
}

void fw_marked_route_mark_cut(const FwMarkedRoute *route, const FwPassbandGrid *grid,
                              FwCutSide side, double corner_hz)
{
    FW_SCRATCH(scratch);
    const size_t count =
        route->series[0]->count + route->series[1]->count + route->series[2]->count;
    double *unmarked_db = FW_TAKE(&scratch, double, count + 1);
    double missing_db = 0;
    /* First those that make such a corner by themselves. */
    for (size_t i = 0; i < count; i++) {
        FwStage *section = section_at(route, i);
        const FwGridResponse response = fw_passband_response(grid, section);
        const double contrast_db = fw_passband_contrast_db(grid, &response, side, corner_hz);
        if (shapes_corner(fw_passband_cut_off(grid, &response, side).corner_hz, side, corner_hz)) {
            section->role = FW_ROLE_CROSSOVER;
        }
        const bool is_marked = section->role == FW_ROLE_CROSSOVER;
        unmarked_db[i] = is_marked ? 0 : contrast_db;
        missing_db += (LEAST_SHARE - is_marked) * contrast_db;
    }
    /* Then those that help most, as no section of an elliptic filter cuts deep alone. */
    for (size_t round = 0; round < count && missing_db > 0; round++) {
        size_t best = 0;
        for (size_t i = 1; i < count; i++) {
            best = unmarked_db[i] > unmarked_db[best] ? i : best;
        }
        section_at(route, best)->role = FW_ROLE_CROSSOVER;
        missing_db -= unmarked_db[best];
        unmarked_db[best] = 0;
    }
    if (side == FW_CUT_BASS) {
        hold_bass_back(route, grid);
    }
    hold_level(route, grid);
}

void fw_marked_route_mark_all(const FwMarkedRoute *route)
{
    FwStage *section;
    for (size_t i = 0; (section = section_at(route, i)); i++) {
        section->role = FW_ROLE_CROSSOVER;
    }
}

bool fw_marked_route_has_fir(const FwMarkedRoute *route, FwRoles roles)
{
    const FwStage *section;
    for (size_t i = 0; (section = section_at(route, i)); i++) {
        if (section->kind == FW_STAGE_FIR && fw_stage_is_in(section, roles)) {
            return true;
        }
    }
    return false;
}
