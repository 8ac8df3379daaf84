/*
 * Frequency inversion, whole or minimum-phase (Petef and Landerman, 4). Their plain division is
 * guarded twice: by frequency in the plant, whose inverse is bounded, and here by a noise floor.
 */
#include "design/linear/plant.h"
#include "design/methods/methods.h"

bool fw_realise_inverse(const FwGoal *goal, FwProfile *filter, FwError *error)
{
    FW_SCRATCH(scratch);
    const FwPlant plant = fw_plant_make(&scratch, goal, fw_fir_length(goal));
    return fw_plant_add_inverse(&plant, fw_db_to_power(goal->options->regularisation_db), filter,
                                error);
}
