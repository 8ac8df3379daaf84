/* The metadata of a measurement file: all of a measurement but its responses. */
#pragma once

#include "format/measurement/measurement_file.h"

/** fw_measurement_describe(), and the kernels. */
json_t *fw_measurement_to_json(const FwMeasurement *measurement);

/** Fills in a measurement that has its responses already. */
bool fw_measurement_from_json(FwMeasurement *measurement, const json_t *object, FwError *error);
