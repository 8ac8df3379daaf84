#include "engine/convolver/kernels/twiddles.h"

#include <math.h>
#include <pthread.h>
#include <stddef.h>

FwTwiddles fw_twiddles;

/** The top modulus has c = i. Each step down takes c = w or c = -w, and then its square root. */
static double angle_of(size_t node)
{
    double angle = M_PI / 4;
    for (int bit = 62 - __builtin_clzll(node); bit >= 0; bit--) {
        angle = (angle + (double)(node >> bit & 1) * M_PI) / 2;
    }
    return angle;
}

static void fill_table(void)
{
    for (size_t node = 1; node < FW_MAX_BLOCK_FRAMES; node++) {
        const double angle = angle_of(node);
        fw_twiddles.real[node] = (float)cos(angle);
        fw_twiddles.imaginary[node] = (float)sin(angle);
    }
}

void fw_twiddles_prepare(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_table);
}
