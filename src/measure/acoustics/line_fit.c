#include "measure/acoustics/line_fit.h"

#include "base/numbers.h"

FwLineFit fw_fit_line(const double *values, size_t count)
{
    const double middle = (double)(count - 1) / 2;
    double mean = 0;
    double moment = 0;
    double spread = 0;
    for (size_t i = 0; i < count; i++) {
        mean += values[i] / (double)count;
        moment += ((double)i - middle) * values[i];
        spread += fw_square((double)i - middle);
    }
    const double slope = moment / spread;
    double residue = 0;
    for (size_t i = 0; i < count; i++) {
        residue += fw_square(values[i] - mean - slope * ((double)i - middle));
    }
    return (FwLineFit){slope, sqrt(residue / (double)count)};
}
