#include "ctl/state/protection.h"

#include "ctl/state/folder.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define STEM "output-"

static FwFilePath name_of(size_t output, FwSlope slope)
{
    char text[FW_SLOPE_TEXT_SIZE];
    fw_protection_spell(slope, text);
    *strchr(text, ' ') = '-';
    return fw_file_path(STEM "%zu-%s", output + 1, text);
}

static bool parse_name(const char *name, size_t *output, FwSlope *slope)
{
    if (strncmp(name, STEM, strlen(STEM)) != 0) {
        return false;
    }
    char *rest;
    *output = strtoul(name + strlen(STEM), &rest, 10) - 1;
    slope->hz = (double)strtoul(rest + (*rest == '-'), &rest, 10);
    slope->family = strncmp(rest, "-bw", 3) == 0 ? FW_SLOPE_BUTTERWORTH : FW_SLOPE_LINKWITZ_RILEY;
    slope->order = strtoul(rest + strnlen(rest, 3), NULL, 10);
    return *output < FW_MAX_CHANNELS && slope->hz > 0 && slope->hz < FW_MAX_RATE_HZ &&
           slope->order >= 1 && slope->order <= FW_MAX_CROSSOVER_ORDER &&
           (slope->family == FW_SLOPE_BUTTERWORTH || slope->order % 2 == 0) &&
           strcmp(name, name_of(*output, *slope).text) == 0;
}

bool fw_protection_load(const char *state, FwProtection *protection, FwError *error)
{
    const FwFilePath folder = fw_file_path("%s/" FW_PROTECTION_FOLDER, state);
    *protection = (FwProtection){0};
    if (!fw_folder_check_readable(folder.text, error)) {
        return false;
    }
    FwListing listing = fw_listing_read(folder.text);
    for (size_t i = 0; i < listing.count; i++) {
        size_t output;
        FwSlope slope;
        if (parse_name(listing.entries[i]->d_name, &output, &slope) &&
            fw_high_pass_skirt_hz(slope) > fw_high_pass_skirt_hz(protection->high_passes[output])) {
            protection->high_passes[output] = slope;
        }
    }
    fw_listing_free(&listing);
    return true;
}

static bool add_file(const char *folder, size_t output, FwSlope slope, FwError *error)
{
    const FwFilePath path = fw_file_path("%s/%s", folder, name_of(output, slope).text);
    if (slope.family == FW_SLOPE_NONE || access(path.text, F_OK) == 0) {
        return true;
    }
    const int fd = open(path.text, O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
    if (fd < 0) {
        return FW_FAIL_SYSTEM(error, "cannot make %s", path.text);
    }
    close(fd);
    fw_folder_sync_above(path.text);
    return true;
}

static bool remove_if_outdated(const char *folder, const char *name, const FwProtection *protection,
                               FwError *error)
{
    size_t output;
    FwSlope slope;
    if (!parse_name(name, &output, &slope) ||
        strcmp(name, name_of(output, protection->high_passes[output]).text) == 0) {
        return true;
    }
    const FwFilePath path = fw_file_path("%s/%s", folder, name);
    if (unlink(path.text) != 0) {
        return FW_FAIL_SYSTEM(error, "cannot delete %s", path.text);
    }
    fw_folder_sync_above(path.text);
    return true;
}

bool fw_protection_save(const char *state, const FwProtection *protection, FwError *error)
{
    const FwFilePath folder = fw_file_path("%s/" FW_PROTECTION_FOLDER, state);
    fw_folder_make(folder.text, NULL); /* A failure shows if there is anything to keep in it. */
    bool saved = true;
    for (size_t n = 0; saved && n < FW_MAX_CHANNELS; n++) {
        saved = add_file(folder.text, n, protection->high_passes[n], error);
    }
    FwListing listing = fw_listing_read(folder.text);
    for (size_t i = 0; saved && i < listing.count; i++) {
        saved = remove_if_outdated(folder.text, listing.entries[i]->d_name, protection, error);
    }
    fw_listing_free(&listing);
    return saved;
}
