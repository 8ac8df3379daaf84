#include "format/import/brutefir/ports.h"

#include "base/log.h"

enum {
    HUNDREDTHS = 100
};

/** BruteFIR takes another from `sdf_length`, and does not use it. */
#define KAISER_BETA 9.0

/** The channels of one device that are used, in the order of the `channels` field. */
typedef struct Selection {
    int on_device[FW_MAX_CHANNELS];
    size_t count;
    bool has_gaps;
} Selection;

/** What all the structures of one kind say of their devices. */
typedef struct Devices {
    const char *links[FW_MAX_CHANNELS];
    const char *module;
    const char *name;
    size_t count;
    bool is_all_jack;
    bool has_gaps;
} Devices;

/** Its place among the used channels, in the device's order. */
static size_t rank(const Selection *selection, size_t index)
{
    size_t below = 0;
    for (size_t i = 0; i < selection->count; i++) {
        below += selection->on_device[i] < selection->on_device[index];
    }
    return below;
}

/** "8" or "8/0,1,4,5" */
static Selection read_selection(FwTokens block, size_t name_count, size_t room)
{
    Selection selection = {0};
    FwTokens field = fw_tokens_field(block, "channels");
    const int opened =
        field.next ? fw_tokens_whole(&field, 1, FW_BRUTEFIR_MAX_NAMES) : (int)name_count;
    const bool is_listed = fw_tokens_take_mark(&field, "/");
    do {
        if (selection.count == room) {
            fw_fault(block.faults, field.line, "over the limit of %d channels", FW_MAX_CHANNELS);
            break;
        }
        const int next = is_listed ? fw_tokens_whole(&field, 0, opened - 1) : (int)selection.count;
        for (size_t i = 0; i < selection.count; i++) {
            if (selection.on_device[i] == next) {
                fw_fault(block.faults, field.line, "channel %d is there twice", next);
            }
        }
        selection.on_device[selection.count++] = next;
    } while (is_listed ? fw_tokens_take_mark(&field, ",") : (int)selection.count < opened);
    fw_tokens_end(&field);
    for (size_t i = 0; i < selection.count; i++) {
        selection.has_gaps |= (size_t)selection.on_device[i] != rank(&selection, i);
    }
    return selection;
}

/** Whether a list has another item, whose comma is then taken. */
static bool has_item(FwTokens *list, size_t index)
{
    return index == 0 ? list->next != NULL : fw_tokens_take_mark(list, ",");
}

static void read_lists(FwTokens block, const Selection *selection, size_t first_channel,
                       FwBrutefirPort *ports, size_t count)
{
    FwTokens mapping = fw_tokens_field(block, "mapping");
    FwTokens delays = fw_tokens_field(block, "delay");
    FwTokens hundredths = fw_tokens_field(block, "subdelay");
    FwTokens mutes = fw_tokens_field(block, "mute");
    if (count < selection->count || (count > selection->count && !mapping.next)) {
        fw_fault(block.faults, block.line, "it has %zu names for %zu channels", count,
                 selection->count);
    }
    for (size_t i = 0; i < count && !block.faults->any; i++) {
        has_item(&mapping, i);
        const size_t used =
            mapping.next ? (size_t)fw_tokens_whole(&mapping, 0, (int)selection->count - 1) : i;
        FwBrutefirPort *port = &ports[i];
        port->channel = first_channel + rank(selection, used);
        port->delay_frames = has_item(&delays, i) ? fw_tokens_whole(&delays, 0, INT32_MAX) : 0;
        port->delay_hundredths = has_item(&hundredths, i)
                                     ? fw_tokens_whole(&hundredths, INT32_MIN, HUNDREDTHS - 1)
                                     : -HUNDREDTHS;
        port->has_hundredths = port->delay_hundredths > -HUNDREDTHS;
        port->is_muted = has_item(&mutes, i) && fw_tokens_switch(&mutes);
    }
    /* BruteFIR lets a list run on, to the channels of the next structure. */
    const FwTokens *lists[] = {&delays, &hundredths, &mutes};
    for (size_t i = 0; i < FW_COUNT(lists); i++) {
        FwTokens rest = *lists[i];
        while (fw_tokens_take_mark(&rest, ",") || fw_tokens_take(&rest, FW_TOKEN_NUMBER, "0") ||
               fw_tokens_take(&rest, FW_TOKEN_WORD, "false")) {
        }
        fw_tokens_end(&rest);
    }
    fw_tokens_end(&mapping);
}

/** "alsa" { device: "hw:0"; } or "jack" { ports: "system:playback_1"/"left", ...; } */
static void read_device(FwTokens block, const Selection *selection, size_t first_channel,
                        Devices *devices)
{
    FwTokens field = fw_tokens_field(block, "device");
    devices->module = field.next ? fw_tokens_string(&field) : "the device in BruteFIR's defaults";
    const FwTokens parameters = field.next ? fw_tokens_block(&field) : field;
    static const char *const keys[] = {"device", "param", "path"};
    for (size_t i = 0; i < FW_COUNT(keys); i++) {
        FwTokens name = fw_tokens_field(parameters, keys[i]);
        devices->name = name.next ? fw_tokens_string(&name) : devices->name;
    }
    FwTokens links = fw_tokens_field(parameters, "ports");
    for (int on_device = 0; has_item(&links, (size_t)on_device); on_device++) {
        const char *link = fw_tokens_string(&links);
        if (fw_tokens_take_mark(&links, "/")) {
            fw_tokens_string(&links);
        }
        for (size_t i = 0; i < selection->count; i++) {
            if (selection->on_device[i] == on_device) {
                devices->links[first_channel + rank(selection, i)] = link;
            }
        }
    }
    devices->is_all_jack &=
        strcmp(devices->module, "jack") == 0 || strcmp(devices->module, "pipewire") == 0;
    devices->has_gaps |= selection->has_gaps;
    devices->count++;
}

static void warn_of_changes(FwTokens block, const char *kind, const Selection *selection,
                            size_t first_channel)
{
    FwTokens dither = fw_tokens_field(block, "dither");
    if (dither.next && fw_tokens_switch(&dither)) {
        fw_log_warning("%s:%zu: dither is left out; flatwave dithers 16-bit cards by itself",
                       block.faults->name, dither.line);
    }
    char moves[FW_TEXT_SIZE] = "";
    for (size_t i = 0; i < selection->count; i++) {
        snprintf(moves + strlen(moves), sizeof moves - strlen(moves), "%s%d is %s %zu",
                 i > 0 ? ", " : "", selection->on_device[i], kind,
                 first_channel + rank(selection, i) + 1);
    }
    if (selection->has_gaps && !block.faults->any) {
        fw_log_warning("%s:%zu: the device's unused channels are left out, so its channel %s; "
                       "connect them so",
                       block.faults->name, fw_tokens_field(block, "channels").line, moves);
    }
}

static void read_structure(FwTokens structure, const char *kind, FwBrutefirPorts *ports,
                           Devices *devices)
{
    const size_t first = ports->count;
    do {
        if (ports->count == FW_BRUTEFIR_MAX_NAMES) {
            fw_fault(structure.faults, structure.line, "over the limit of %d names",
                     FW_BRUTEFIR_MAX_NAMES);
            return;
        }
        ports->names[ports->count] = fw_tokens_declare(&structure, ports->names, ports->count);
        ports->count++;
    } while (fw_tokens_take_mark(&structure, ","));
    const FwTokens block = fw_tokens_block(&structure);
    fw_tokens_end(&structure);
    fw_tokens_check_fields(block, "device sample channels delay subdelay maxdelay "
                                  "individual_maxdelay mute mapping dither merge ");
    const Selection selection =
        read_selection(block, ports->count - first, FW_MAX_CHANNELS - ports->channel_count);
    read_lists(block, &selection, ports->channel_count, ports->items + first, ports->count - first);
    read_device(block, &selection, ports->channel_count, devices);
    warn_of_changes(block, kind, &selection, ports->channel_count);
    ports->channel_count += selection.count;
}

void fw_brutefir_read_ports(FwTokens file, const char *kind, FwBrutefirPorts *ports,
                            FwDevice *device)
{
    Devices devices = {.module = "", .name = "", .is_all_jack = true};
    while (fw_tokens_remain(&file)) {
        FwTokens structure = fw_tokens_statement(&file);
        if (fw_tokens_take(&structure, FW_TOKEN_WORD, kind)) {
            read_structure(structure, kind, ports, &devices);
        }
    }
    if (devices.count == 0) {
        fw_fault(file.faults, file.line, "there is no %s", kind);
    } else if (devices.is_all_jack) {
        fw_device_set_links(device, devices.links, ports->channel_count);
    } else if (devices.count > 1) {
        fw_device_set(device, FW_DEVICE_FOREIGN, "%zu devices", devices.count);
    } else if (strcmp(devices.module, "alsa") == 0 && !devices.has_gaps) {
        fw_device_set(device, FW_DEVICE_ALSA, "%s", devices.name);
    } else {
        fw_device_set(device, FW_DEVICE_FOREIGN, "%s %s%s", devices.module, devices.name,
                      devices.has_gaps ? ", with channels left unused before or between" : "");
    }
}

/** The modified Bessel function I0, by its series. */
static double bessel_i0(double x)
{
    double sum = 1;
    double term = 1;
    for (int k = 1; term > 1e-9; k++) {
        term *= x / (2 * k);
        sum += term * term;
    }
    return sum;
}

/** A sinc at `centre`, under the square of a Kaiser window that reaches from there to each end. */
static FwStage subsample_filter(FwScratch *scratch, size_t reach, double centre)
{
    float *taps = FW_TAKE(scratch, float, 2 * reach + 1);
    for (size_t n = 0; n <= 2 * reach; n++) {
        const double offset = (double)n - centre;
        const double position = offset / (offset < 0 ? centre : 2 * (double)reach - centre);
        const double window = bessel_i0(KAISER_BETA * sqrt(fmax(1 - fw_square(position), 0))) /
                              bessel_i0(KAISER_BETA);
        taps[n] = (float)(fw_square(window) * sin(M_PI * offset) / (M_PI * offset));
    }
    return fw_stage_fir(taps, 2 * reach + 1);
}

bool fw_brutefir_pass_port(const FwBrutefirSettings *settings, const FwBrutefirPorts *ports,
                           size_t index, FwFlowGraph *graph, FwFlowSignal *signal, FwError *error)
{
    FW_SCRATCH(scratch);
    const FwBrutefirPort *port = &ports->items[index];
    /* If any port has a subsample filter, the others wait as long as that takes. */
    size_t reach = 0;
    for (size_t i = 0; i < ports->count; i++) {
        reach = ports->items[i].has_hundredths ? settings->subsample_reach : reach;
    }
    if (port->is_muted) {
        *signal = (FwFlowSignal){0};
    }
    if (reach == 0 || !port->has_hundredths || port->delay_hundredths == 0) {
        return fw_flow_delay(graph, signal, (double)port->delay_frames + (double)reach, error);
    }
    const double centre = (double)reach + (double)port->delay_hundredths / HUNDREDTHS;
    return fw_flow_delay(graph, signal, port->delay_frames, error) &&
           fw_flow_filter(graph, signal, subsample_filter(&scratch, reach, centre), error);
}
