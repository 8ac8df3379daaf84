/* The metadata of a measurement file: all of a measurement but its responses. */
#pragma once

#include "measure/measurement.h"

#include <jansson.h>

/** A new object with all that is known but the responses and the kernels. */
json_t *fw_measurement_describe(const FwMeasurement *measurement);

/** fw_measurement_describe(), and the kernels. */
json_t *fw_measurement_to_json(const FwMeasurement *measurement);

/** Fills in a measurement that has its responses already. */
bool fw_measurement_from_json(FwMeasurement *measurement, const json_t *object, FwError *error);
