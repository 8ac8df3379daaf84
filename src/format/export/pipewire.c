/*
 * A PipeWire filter-chain sink. Each output is its whole response in a convolver, because the
 * built-in biquads are single precision and differ between versions. A mixer's gain cannot be
 * negative, so an output has one convolver for each of its inputs, and mixers only add them up.
 */
#include "format/export/parts.h"

/** A silent output takes the first input, at its gain of 0. */
static bool feeds(const FwProfile *profile, size_t input, size_t output)
{
    return fw_profile_feeds(profile, input, output) ||
           (input == 0 && fw_profile_is_silent(profile, output));
}

static bool is_used(const FwProfile *profile, size_t input)
{
    for (size_t n = 0; n < profile->output_count; n++) {
        if (feeds(profile, input, n)) {
            return true;
        }
    }
    return false;
}

/** A matrix has a file of responses for each input. In any other profile all share the first. */
static bool write_responses(const FwExport *export, FwSideFile *files, FwError *error)
{
    const FwProfile *profile = export->profile;
    if (!fw_side_file_name(export, "wav", files, error) ||
        !fw_side_file_check_quotable(files, error)) {
        return false;
    }
    if (!fw_profile_is_matrix(profile)) {
        return fw_export_responses(profile, files->path, error);
    }
    bool written = true;
    for (size_t input = 0; written && input < profile->input_count; input++) {
        written =
            !is_used(profile, input) || fw_side_file_of_input(export, input, &files[input], error);
    }
    return written;
}

static void print_nodes(FILE *text, const FwProfile *profile, const FwSideFile *files)
{
    const bool matrix = fw_profile_is_matrix(profile);
    fputs("        nodes = [\n", text);
    for (size_t input = 0; input < profile->input_count; input++) {
        if (is_used(profile, input)) {
            fprintf(text, "          { type = builtin label = copy name = in%zu }\n", input + 1);
        }
    }
    for (size_t n = 0; n < profile->output_count; n++) {
        for (size_t input = 0; input < profile->input_count; input++) {
            if (feeds(profile, input, n)) {
                fprintf(text,
                        "          { type = builtin label = convolver name = fir%zu_%zu\n"
                        "            config = { filename = \"%s\" channel = %zu gain = %.9f } }\n"
                        "          { type = builtin label = mixer name = sum%zu_%zu }\n",
                        n + 1, input + 1, files[matrix ? input : 0].path, n,
                        matrix ? 1 : profile->outputs[n].mix[input], n + 1, input + 1);
            }
        }
    }
    fputs("        ]\n", text);
}

/** Links each convolver to its mixer, and each mixer to the next. Returns the last one's input. */
static size_t print_links(FILE *text, const FwProfile *profile, size_t output)
{
    const size_t n = output + 1;
    size_t last = 0;
    for (size_t i = 1; i <= profile->input_count; i++) {
        if (!feeds(profile, i - 1, output)) {
            continue;
        }
        fprintf(text, "          { output = \"in%zu:Out\" input = \"fir%zu_%zu:In\" }\n", i, n, i);
        fprintf(text, "          { output = \"fir%zu_%zu:Out\" input = \"sum%zu_%zu:In 1\" }\n", n,
                i, n, i);
        if (last > 0) {
            fprintf(text, "          { output = \"sum%zu_%zu:Out\" input = \"sum%zu_%zu:In 2\" }\n",
                    n, last, n, i);
        }
        last = i;
    }
    return last;
}

static void print_wiring(FILE *text, const FwProfile *profile)
{
    size_t last_inputs[FW_MAX_CHANNELS] = {0};
    fputs("        links = [\n", text);
    for (size_t n = 0; n < profile->output_count; n++) {
        last_inputs[n] = print_links(text, profile, n);
    }
    fputs("        ]\n        inputs = [", text);
    for (size_t input = 0; input < profile->input_count; input++) {
        if (is_used(profile, input)) {
            fprintf(text, " \"in%zu:In\"", input + 1);
        } else {
            fputs(" null", text);
        }
    }
    fputs(" ]\n        outputs = [", text);
    for (size_t n = 0; n < profile->output_count; n++) {
        fprintf(text, " \"sum%zu_%zu:Out\"", n + 1, last_inputs[n]);
    }
    fputs(" ]\n", text);
}

static void print_stream(FILE *text, const char *side, const char *properties, size_t channels)
{
    fprintf(text, "      %s.props = {\n        %s\n        audio.channels = %zu\n", side,
            properties, channels);
    fputs("        audio.position = [", text);
    for (size_t n = 0; channels > 2 && n < channels; n++) {
        fprintf(text, " AUX%zu", n);
    }
    fputs(channels == 1 ? " MONO" : channels == 2 ? " FL FR" : "", text);
    fputs(" ]\n      }\n", text);
}

static bool print(const FwExport *export, FwError *error)
{
    const FwProfile *profile = export->profile;
    FW_SCRATCH(scratch);
    FwSideFile *files = FW_TAKE(&scratch, FwSideFile, profile->input_count);
    if (!write_responses(export, files, error)) {
        return false;
    }
    fprintf(export->text,
            "# Copy this file to ~/.config/pipewire/pipewire.conf.d/ and restart PipeWire.\n"
            "context.modules = [\n"
            "  { name = libpipewire-module-filter-chain\n"
            "    args = {\n"
            "      node.description = \"flatwave correction\"\n"
            "      audio.rate = %.0f\n"
            "      filter.graph = {\n",
            profile->rate_hz);
    print_nodes(export->text, profile, files);
    print_wiring(export->text, profile);
    fputs("      }\n", export->text);
    print_stream(export->text, "capture", "node.name = flatwave_in media.class = Audio/Sink",
                 profile->input_count);
    /* Remixing would send a driver another driver's band. */
    print_stream(export->text, "playback",
                 "node.name = flatwave_out node.passive = true stream.dont-remix = true",
                 profile->output_count);
    fputs("    }\n  }\n]\n", export->text);
    return true;
}

static bool write_pipewire(const FwProfile *profile, const char *path, FwError *error)
{
    return fw_export_text(profile, path, print, error);
}

const FwExporter fw_exporter_pipewire = {
    .name = "pipewire", .lists_channels = true, .write = write_pipewire};
