/* A BruteFIR configuration, with each output's whole response as one file of raw floats. */
#include "engine/profile/response.h"
#include "format/export/parts.h"

enum {
    /** BruteFIR delays the sound by two partitions, and works harder the more there are. */
    PARTITION_FRAMES = 4096
};

static void print_ports(FILE *text, const char *direction, size_t count)
{
    fprintf(text, "\n%s ", direction);
    for (size_t n = 0; n < count; n++) {
        fprintf(text, "%s%zu", n > 0 ? ", " : "", n);
    }
    fprintf(text, " {\n    device: \"jack\" { };\n    sample: \"AUTO\";\n    channels: %zu;\n};\n",
            count);
}

static bool print_coefficients(const FwExport *export, size_t output, FwFir fir, FwError *error)
{
    char ending[32];
    snprintf(ending, sizeof ending, "%zu.f32", output + 1);
    FwSideFile file;
    if (!fw_side_file_name(export, ending, &file, error) ||
        !fw_side_file_check_quotable(&file, error) ||
        !fw_file_write(file.path, fir.taps, fir.count * sizeof *fir.taps, error)) {
        return false;
    }
    fprintf(export->text, "\ncoeff %zu {\n    filename: \"%s\";\n    format: \"FLOAT_LE\";\n};\n",
            output, file.path);
    return true;
}

/** A source is CHANNEL/ATTENUATION/FACTOR. A silent output takes the first input times 0. */
static void print_filter(FILE *text, const FwProfile *profile, size_t output)
{
    const FwOutput *path = &profile->outputs[output];
    fprintf(text, "\nfilter %zu {\n    from_inputs: ", output);
    const char *comma = "";
    for (size_t input = 0; input < profile->input_count; input++) {
        if (path->mix[input] != 0) {
            fprintf(text, "%s%zu//%.9f", comma, input, path->mix[input]);
            comma = ", ";
        }
    }
    fprintf(text, "%s;\n    to_outputs: %zu;\n    coeff: %zu;\n};\n", *comma ? "" : "0//0.0",
            output, output);
}

static bool print(const FwExport *export, FwError *error)
{
    FW_SCRATCH(scratch);
    const FwProfile *profile = export->profile;
    FwFir firs[FW_MAX_CHANNELS];
    size_t longest = 0;
    for (size_t n = 0; n < profile->output_count; n++) {
        firs[n] = fw_profile_as_fir(&scratch, profile, n, FW_ALL_STAGES);
        longest = fw_max_size(longest, firs[n].count);
    }
    fprintf(export->text,
            "# It is a JACK client, and its ports are left for you to connect.\n"
            "sampling_rate: %.0f;\n"
            "filter_length: %d, %zu;\n"
            "float_bits: 32;\n"
            "show_progress: false;\n"
            "modules_path: \"/usr/lib/brutefir\";\n"
            "convolver_config: \"~/.brutefir_convolver\";\n",
            profile->rate_hz, PARTITION_FRAMES, (longest - 1) / PARTITION_FRAMES + 1);
    for (size_t n = 0; n < profile->output_count; n++) {
        if (!print_coefficients(export, n, firs[n], error)) {
            return false;
        }
    }
    print_ports(export->text, "input", profile->input_count);
    print_ports(export->text, "output", profile->output_count);
    for (size_t n = 0; n < profile->output_count; n++) {
        print_filter(export->text, profile, n);
    }
    return true;
}

static bool write_brutefir(const FwProfile *profile, const char *path, FwError *error)
{
    return fw_export_text(profile, path, print, error);
}

const FwExporter fw_exporter_brutefir = {
    .name = "brutefir", .lists_channels = true, .write = write_brutefir};
