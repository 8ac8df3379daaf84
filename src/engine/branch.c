#include "engine/branch.h"

#include "engine/stages/kinds.h"

#include <string.h>

/**
 * Moves a linear stage ahead of its linear neighbours of later kinds. FIR filters thus come first,
 * where they can share their input's transform, and gains come together, where they merge.
 */
static void lay_stage(FwBranch *branch, FwStage stage, double later_gain)
{
    FwBranchStage *place = branch->end;
    while (place > branch->next && fw_stage_type(&stage)->linear &&
           fw_stage_type(&place[-1].stage)->linear && place[-1].stage.kind > stage.kind) {
        place--;
    }
    if (place > branch->next && stage.kind == FW_STAGE_GAIN &&
        place[-1].stage.kind == FW_STAGE_GAIN) {
        place[-1].stage.gain *= stage.gain;
        return;
    }
    memmove(place + 1, place, (size_t)(branch->end - place) * sizeof *place);
    *place = (FwBranchStage){stage, later_gain};
    branch->end++;
}

static double gain_after(const FwStageSeries *series, size_t index)
{
    double gain = 1;
    for (size_t i = index + 1; i < series->stage_count; i++) {
        const FwStage *stage = &series->stages[i];
        gain *= stage->kind == FW_STAGE_GAIN && stage->role != FW_ROLE_CROSSOVER ? stage->gain : 1;
    }
    return gain;
}

void fw_branch_lay(FwBranch *branch, double gain, const FwStageSeries *series)
{
    branch->end = branch->next;
    if (gain != 1) {
        lay_stage(branch, fw_stage_gain(gain), 1);
    }
    for (size_t i = 0; i < series->stage_count; i++) {
        lay_stage(branch, series->stages[i], gain_after(series, i));
    }
}

void fw_gathering_add(FwGathering *gathering, const FwBranchStage *stage, FwWire wire,
                      FwOutputLink *link)
{
    FwStageMember member = {.stage = &stage->stage, .later_gain = stage->later_gain, .link = link};
    gathering->wires[gathering->count] = wire;
    while (gathering->wires[member.source].from != wire.from) {
        member.source++;
    }
    while (gathering->wires[member.target].to != wire.to) {
        member.target++;
    }
    gathering->members[gathering->count++] = member;
}

void fw_gathering_take_next(FwGathering *gathering, FwBranch *branch)
{
    fw_gathering_add(gathering, branch->next++, (FwWire){branch->signal, branch->target},
                     branch->link);
    branch->signal = branch->target;
}

bool fw_gathering_close(FwGathering *gathering, FwError *error)
{
    const FwStageGroup group = {gathering->members, gathering->count, gathering->rate_hz,
                                gathering->convolver};
    gathering->count = 0;
    return group.count == 0 ||
           fw_graph_add_stages(gathering->graph, fw_stage_type(group.members->stage), &group,
                               gathering->wires, error);
}

/** The earliest kind, so that level-dependent stages wait until every branch has come to its own.
 */
static FwStageKind next_kind(const FwBranch *branches, size_t count)
{
    FwStageKind kind = FW_STAGE_KIND_COUNT;
    for (const FwBranch *branch = branches; branch < branches + count; branch++) {
        if (branch->next < branch->end && branch->next->stage.kind < kind) {
            kind = branch->next->stage.kind;
        }
    }
    return kind;
}

bool fw_branches_finish(FwBranch *branches, size_t count, FwGathering *gathering, FwError *error)
{
    for (FwStageKind kind; (kind = next_kind(branches, count)) != FW_STAGE_KIND_COUNT;) {
        const size_t most = fw_stage_types[kind]->joint ? count : 1;
        for (size_t i = 0; i < count && gathering->count < most; i++) {
            if (fw_branch_starts_with(&branches[i], kind)) {
                fw_gathering_take_next(gathering, &branches[i]);
            }
        }
        if (!fw_gathering_close(gathering, error)) {
            return false;
        }
    }
    return true;
}
