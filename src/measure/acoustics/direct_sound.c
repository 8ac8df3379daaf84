#include "measure/acoustics/direct_sound.h"

#include "base/numbers.h"

static const double window_cycles = 15;

double *fw_step_response(FwScratch *scratch, const FwImpulse *impulse, FwTimeSteps steps)
{
    double *step = FW_TAKE(scratch, double, steps.count);
    double sum = 0;
    double greatest = 0;
    size_t frame = 0;
    for (size_t i = 0; i < steps.count; i++) {
        const double seconds = steps.first_seconds + (double)i * steps.step_seconds;
        const double until = round(impulse->arrival_frames + seconds * impulse->rate_hz);
        for (; frame < impulse->frames && (double)frame <= until; frame++) {
            sum += impulse->samples[frame];
        }
        step[i] = sum;
        greatest = fmax(greatest, fabs(sum));
    }
    for (size_t i = 0; greatest > 0 && i < steps.count; i++) {
        step[i] /= greatest;
    }
    return step;
}

double fw_phase_degrees(const FwImpulse *impulse, double hz)
{
    const double period = impulse->rate_hz / hz;
    const double reach = window_cycles * period;
    const double arrival = impulse->arrival_frames;
    double complex sum = 0;
    for (size_t n = (size_t)fmax(arrival - reach, 0);
         n < impulse->frames && (double)n < arrival + reach; n++) {
        const double time = (double)n - arrival;
        sum += impulse->samples[n] * fw_raised_cosine(1 - fabs(time) / reach) *
               cexp(-I * FW_TWO_PI * time / period);
    }
    return sum != 0 ? carg(sum) * 180 / M_PI : NAN;
}
