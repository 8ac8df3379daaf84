/*
 * Both methods work on the kernel's diagonals. With Z_0 the spectrum of x[n], and Z_(1+d) that of
 * x[n] x[n - d], Thomas's (4.8) becomes Y(m) = sum over r of G_r(m) Z_r(m), where G_r is the
 * spectrum of row r. That leaves `spread` unknowns at each frequency in place of hundreds of pairs.
 */
#include "measure/kinds/volterra_estimate.h"

#include "base/fft.h"
#include "base/linear_algebra.h"
#include "base/numbers.h"

#include <string.h>

/* Against the mean power of a row. It settles what a band-limited input leaves undetermined. */
#define RIDGE 1e-7

/* A bin with less than this share of the mean input power counts as not excited. */
#define LEAST_EXCITATION 1e-6

/* Tick's passes end when one takes less than this share off what is unexplained. */
#define LEAST_PROGRESS 1e-3

enum {
    MOST_PASSES = 60
};

const char *const fw_kernel_method_names[] = {"powers", "tick", NULL};

/* Spectra, indexed [burst][row][bin]. */
typedef struct Spectra {
    size_t bursts;
    size_t rows;
    size_t bins;
    double complex *values;
} Spectra;

static double complex *spectrum(const Spectra *spectra, size_t burst, size_t row)
{
    return spectra->values + (burst * spectra->rows + row) * spectra->bins;
}

static Spectra spectra_new(FwScratch *scratch, size_t bursts, size_t rows, size_t bins)
{
    return (Spectra){bursts, rows, bins, FW_TAKE(scratch, double complex, bursts *rows *bins)};
}

/* The mean of the output is a constant that no kernel is asked to explain. */
static void remove_mean(const Spectra *spectra)
{
    for (size_t row = 0; row < spectra->rows; row++) {
        double complex mean = 0;
        for (size_t burst = 0; burst < spectra->bursts; burst++) {
            mean += spectrum(spectra, burst, row)[0] / (double)spectra->bursts;
        }
        for (size_t burst = 0; burst < spectra->bursts; burst++) {
            spectrum(spectra, burst, row)[0] -= mean;
        }
    }
}

/* Z_r of each burst of `signal`, for r < `rows`. */
static Spectra transform_products(FwScratch *scratch, const double *signal, size_t bursts,
                                  size_t rows, size_t length)
{
    const Spectra spectra = spectra_new(scratch, bursts, rows, fw_fft_bins(length));
    for (size_t burst = 0; burst < bursts; burst++) {
        FW_SCRATCH(work);
        const double *x = signal + burst * length;
        double *product = FW_TAKE(&work, double, length);
        for (size_t row = 0; row < rows; row++) {
            for (size_t n = 0; n < length; n++) {
                product[n] = row == 0 ? x[n] : x[n] * x[(n + length + 1 - row) % length];
            }
            memcpy(spectrum(&spectra, burst, row), fw_fft(&work, product, length, length),
                   spectra.bins * sizeof(double complex));
        }
    }
    remove_mean(&spectra);
    return spectra;
}

static double mean_power(const Spectra *spectra, size_t row)
{
    double sum = 0;
    for (size_t burst = 0; burst < spectra->bursts; burst++) {
        for (size_t bin = 0; bin < spectra->bins; bin++) {
            sum += fw_power(spectrum(spectra, burst, row)[bin]);
        }
    }
    return sum / (double)(spectra->bursts * spectra->bins);
}

/* Complex least squares as real: each equation and each unknown becomes two. */
static bool solve_bin(const Spectra *products, const Spectra *outputs, const double *ridge,
                      size_t bin, const Spectra *kernels, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t unknowns = 2 * products->rows;
    const size_t equations = 2 * products->bursts + unknowns;
    double *matrix = FW_TAKE(&scratch, double, equations *unknowns);
    double *wanted = FW_TAKE(&scratch, double, equations);
    double *solution = FW_TAKE(&scratch, double, unknowns);
    for (size_t unknown = 0; unknown < unknowns; unknown++) {
        double *column = matrix + unknown * equations;
        for (size_t burst = 0; burst < products->bursts; burst++) {
            const double complex value =
                spectrum(products, burst, unknown / 2)[bin] * (unknown % 2 ? I : 1);
            column[2 * burst] = creal(value);
            column[2 * burst + 1] = cimag(value);
        }
        column[2 * products->bursts + unknown] = ridge[unknown / 2];
    }
    for (size_t burst = 0; burst < products->bursts; burst++) {
        wanted[2 * burst] = creal(spectrum(outputs, burst, 0)[bin]);
        wanted[2 * burst + 1] = cimag(spectrum(outputs, burst, 0)[bin]);
    }
    if (!fw_least_squares(matrix, wanted, equations, unknowns, solution, error)) {
        return false;
    }
    for (size_t row = 0; row < products->rows; row++) {
        spectrum(kernels, 0, row)[bin] = solution[2 * row] + I * solution[2 * row + 1];
    }
    return true;
}

static bool estimate_powers(const Spectra *products, const Spectra *outputs, const Spectra *kernels,
                            FwError *error)
{
    FW_SCRATCH(scratch);
    double *ridge = FW_TAKE(&scratch, double, products->rows);
    for (size_t row = 0; row < products->rows; row++) {
        ridge[row] = sqrt(RIDGE * (double)products->bursts * mean_power(products, row));
    }
    for (size_t bin = 0; bin < products->bins; bin++) {
        if (!solve_bin(products, outputs, ridge, bin, kernels, error)) {
            return false;
        }
    }
    return true;
}

/* The bursts of the input, each with its spectrum X divided by the power spectrum S_xx. */
static double *whiten(FwScratch *scratch, const Spectra *products, size_t length)
{
    double *whitened = FW_TAKE(scratch, double, products->bursts *length);
    double *power = FW_TAKE(scratch, double, products->bins);
    double complex *divided = FW_TAKE(scratch, double complex, products->bins);
    const double least_power = LEAST_EXCITATION * mean_power(products, 0);
    for (size_t burst = 0; burst < products->bursts; burst++) {
        for (size_t bin = 0; bin < products->bins; bin++) {
            power[bin] += fw_power(spectrum(products, burst, 0)[bin]) / (double)products->bursts;
        }
    }
    for (size_t burst = 0; burst < products->bursts; burst++) {
        for (size_t bin = 0; bin < products->bins; bin++) {
            const bool excited = power[bin] > least_power;
            divided[bin] = excited ? spectrum(products, burst, 0)[bin] / power[bin] : 0;
        }
        memcpy(whitened + burst * length, fw_fft_inverse(scratch, divided, length),
               length * sizeof *whitened);
    }
    return whitened;
}

/*
 * H1 = S_yx / S_xx and H2 = S_yxx / (2 S_xx S_xx), Thomas's (4.11), summed along each diagonal. A
 * product in time is a convolution of spectra over `length`, and each diagonal but the first stands
 * for both halves of the symmetric kernel: the two factors that give the estimate its true gain.
 */
static void cross_spectra(const Spectra *whitened, const Spectra *outputs, size_t length,
                          size_t memory, const Spectra *kernels)
{
    FW_SCRATCH(scratch);
    for (size_t row = 0; row < whitened->rows; row++) {
        const double pairs = row == 1 ? (double)length / 2 : (double)length;
        const double scale = (row == 0 ? 1 : pairs) / (double)whitened->bursts;
        double complex *sum = FW_TAKE(&scratch, double complex, whitened->bins);
        for (size_t burst = 0; burst < whitened->bursts; burst++) {
            const double complex *y = spectrum(outputs, burst, 0);
            const double complex *z = spectrum(whitened, burst, row);
            for (size_t bin = 0; bin < whitened->bins; bin++) {
                sum[bin] += scale * y[bin] * conj(z[bin]);
            }
        }
        const double *taps = fw_fft_inverse(&scratch, sum, length);
        memcpy(spectrum(kernels, 0, row), fw_fft(&scratch, taps, memory, length),
               kernels->bins * sizeof *sum);
    }
}

static Spectra predict(FwScratch *scratch, const Spectra *products, const Spectra *kernels)
{
    const Spectra outputs = spectra_new(scratch, products->bursts, 1, products->bins);
    for (size_t burst = 0; burst < products->bursts; burst++) {
        double complex *y = spectrum(&outputs, burst, 0);
        for (size_t row = 0; row < products->rows; row++) {
            const double complex *g = spectrum(kernels, 0, row);
            const double complex *z = spectrum(products, burst, row);
            for (size_t bin = 0; bin < products->bins; bin++) {
                y[bin] += g[bin] * z[bin];
            }
        }
    }
    return outputs;
}

static size_t value_count(const Spectra *spectra)
{
    return spectra->bursts * spectra->rows * spectra->bins;
}

static double inner_product(const Spectra *a, const Spectra *b)
{
    return fw_dot((const double *)a->values, (const double *)b->values, 2 * value_count(a));
}

static void add_scaled(const Spectra *sum, double scale, const Spectra *term)
{
    for (size_t i = 0; i < value_count(sum); i++) {
        sum->values[i] += scale * term->values[i];
    }
}

/*
 * Tick's formula holds for the expected moments of Gaussian noise, and a few dozen bursts stray
 * from those by tens of percent. So it is applied again to what the kernels leave unexplained,
 * which shrinks that error each time. `unexplained` starts as the output.
 */
static void estimate_tick(const Spectra *products, const Spectra *unexplained, size_t length,
                          size_t memory, const Spectra *kernels)
{
    FW_SCRATCH(scratch);
    const Spectra whitened = transform_products(&scratch, whiten(&scratch, products, length),
                                                products->bursts, products->rows, length);
    const Spectra change = spectra_new(&scratch, 1, products->rows, products->bins);
    for (size_t pass = 0; pass < MOST_PASSES; pass++) {
        FW_SCRATCH(work);
        cross_spectra(&whitened, unexplained, length, memory, &change);
        const Spectra effect = predict(&work, products, &change);
        const double overlap = inner_product(&effect, unexplained);
        const double step = overlap / inner_product(&effect, &effect);
        const double progress = step * overlap / inner_product(unexplained, unexplained);
        if (!(progress > LEAST_PROGRESS)) {
            break;
        }
        add_scaled(kernels, step, &change);
        add_scaled(unexplained, -step, &effect);
    }
}

bool fw_volterra_estimate(FwKernelMethod method, const FwBursts *bursts, size_t memory,
                          FwVolterraKernels *kernels, FwError *error)
{
    const size_t rows = 1 + kernels->spread;
    const size_t length = kernels->length;
    if (bursts->count <= rows) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "%zu bursts cannot determine %zu diagonals; play more", bursts->count,
                       kernels->spread);
    }
    FW_SCRATCH(scratch);
    const Spectra products =
        transform_products(&scratch, bursts->input, bursts->count, rows, length);
    const Spectra outputs = transform_products(&scratch, bursts->output, bursts->count, 1, length);
    const Spectra found = spectra_new(&scratch, 1, rows, products.bins);
    if (method == FW_KERNELS_TICK) {
        estimate_tick(&products, &outputs, length, memory, &found);
    } else if (!estimate_powers(&products, &outputs, &found, error)) {
        return false;
    }
    for (size_t row = 0; row < rows; row++) {
        const double *taps = fw_fft_inverse(&scratch, spectrum(&found, 0, row), length);
        for (size_t k = 0; k < length; k++) {
            kernels->taps[row * length + k] = k < memory ? (float)taps[k] : 0;
        }
    }
    return true;
}
