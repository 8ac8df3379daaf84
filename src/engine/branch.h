/* A series on its way into a graph, with its stages in the order that is cheapest to run. */
#pragma once

#include "engine/graph.h"
#include "engine/profile/series.h"

typedef struct FwBranchStage {
    FwStage stage;
    double later_gain;
} FwBranchStage;

typedef struct FwBranch {
    size_t signal; /**< What the next stage reads. */
    size_t target; /**< What every stage writes. */
    FwOutputLink *link;
    FwBranchStage *next; /**< The stages that are not yet in the graph start here... */
    FwBranchStage *end;  /**< ...and end before here. */
} FwBranch;

/** Lays a gain and then the series from `next` on, where there must be room for them. */
void fw_branch_lay(FwBranch *branch, double gain, const FwStageSeries *series);

static inline bool fw_branch_starts_with(const FwBranch *branch, FwStageKind kind)
{
    return branch->next < branch->end && branch->next->stage.kind == kind;
}

static inline bool fw_branch_ends_with(const FwBranch *branch, FwStageKind kind)
{
    return branch->next < branch->end && branch->end[-1].stage.kind == kind;
}

/** Stages of one kind that are gathered for one runner. */
typedef struct FwGathering {
    FwGraph *graph;
    double rate_hz;
    const FwConvolverOptions *convolver;
    FwStageMember *members; /**< Room for one from each branch, as in `wires`. */
    FwWire *wires;
    size_t count;
} FwGathering;

/** The stage must stay as it is until the gathering is closed. */
void fw_gathering_add(FwGathering *gathering, const FwBranchStage *stage, FwWire wire,
                      FwOutputLink *link);
void fw_gathering_take_next(FwGathering *gathering, FwBranch *branch);

/** Puts the stages, if there are any, into the graph, and starts afresh. */
bool fw_gathering_close(FwGathering *gathering, FwError *error);

/** Puts all that is left of the branches into the graph. None may read what another writes. */
bool fw_branches_finish(FwBranch *branches, size_t count, FwGathering *gathering, FwError *error);
