#include "ctl/state/curves.h"

#include "ctl/api/values.h"

#include <string.h>
#include <unistd.h>

bool fw_target_locate(const char *state, const char *name, FwFilePath *path, FwError *error)
{
    static const char *const endings[] = {"", ".txt", ".csv", ".frd", ".targetcurve"};

    const bool is_path = strchr(name, '/') != NULL;
    if (is_path || fw_target_is_built_in(name) || strcmp(name, FW_CUSTOM_TARGET) == 0) {
        *path = fw_file_path("%s", is_path ? name : "");
        return true;
    }
    for (size_t i = 0; i < FW_COUNT(endings); i++) {
        *path = fw_file_path("%s/" FW_TARGETS_FOLDER "/%s%s", state, name, endings[i]);
        if (access(path->text, F_OK) == 0) {
            return true;
        }
    }
    char built_in[FW_TEXT_SIZE];
    fw_setting_list_choices(&(FwSetting){.choices = fw_target_names}, ", ", built_in);
    return FW_FAIL(error, FW_ERR_OPTION,
                   "\"%s\" is not one of %s, " FW_CUSTOM_TARGET
                   ", nor a file in the state folder's " FW_TARGETS_FOLDER "/",
                   name, built_in);
}

FwFilePath fw_calibration_locate(const char *state, const char *configured)
{
    const FwFilePath folder = fw_file_path("%s/" FW_CALIBRATION_FOLDER, state);
    FwListing listing = fw_listing_read(folder.text);
    const FwFilePath path = listing.count
                                ? fw_file_path("%s/%s", folder.text, listing.entries[0]->d_name)
                                : fw_file_path("%s", configured);
    fw_listing_free(&listing);
    return path;
}

bool fw_calibration_store(const char *state, const char *name, const FwBytes *content,
                          FwError *error)
{
    const FwFilePath folder = fw_file_path("%s/" FW_CALIBRATION_FOLDER, state);
    if (!name[0]) {
        return fw_state_delete(folder.text, error);
    }
    /* Overwriting and then renaming leaves exactly one file at every moment. */
    const FwFilePath path = fw_file_path("%s/%s", folder.text, name);
    const FwFilePath old = fw_calibration_locate(state, path.text);
    return fw_folder_make(folder.text, error) &&
           fw_file_write(old.text, content->data, content->size, error) &&
           fw_state_rename(old.text, path.text, error);
}
