/* /report/run. */
#include "report/report.h"
#include "ctl/job/child/inputs.h"
#include "design/system/inference.h"

static size_t load_sums(const FwChild *child, const FwSystem *system, FwVerifiedSum *sums)
{
    FwSignal signals[FW_MAX_SIGNALS];
    const size_t signal_count = fw_system_signals(system, signals);
    size_t count = 0;
    for (size_t s = 0; s < signal_count; s++) {
        sums[count] = (FwVerifiedSum){signals[s], fw_child_load_verified_sum(child, signals[s])};
        count += sums[count].take != NULL;
    }
    return count;
}

static bool write_report(const FwChild *child, const FwProfile *laid, const char *path,
                         FwError *error)
{
    FwSystem system;
    if (!fw_system_of(laid, NULL, &system, error)) {
        return false;
    }
    FwTakeSet takes = fw_take_set_load(child);
    fw_take_set_even_out(&takes, &system);
    FwVerifiedSum sums[FW_MAX_SIGNALS];
    const FwReportRequest request = {.name = child->request.profile_name,
                                     .profile = laid,
                                     .before = takes.measured,
                                     .verified = takes.verified,
                                     .loudspeaker_count = child->request.output_count,
                                     .uncorrected = takes.uncorrected,
                                     .sums = sums,
                                     .sum_count = load_sums(child, &system, sums)};
    const bool written = fw_report_save(&request, path, error);
    for (size_t i = 0; i < request.sum_count; i++) {
        fw_measurement_free((FwMeasurement *)sums[i].take);
    }
    fw_take_set_free(&takes);
    return written;
}

bool fw_work_report(FwChild *child, FwError *error)
{
    fw_child_progress(child, 0, "writing the report");
    FwProfile *laid = fw_child_lay_out_with_target(child, error);
    const FwFilePath path = fw_file_path("%s/" FW_REPORT_FILE, child->request.state.text);
    const bool written = laid && write_report(child, laid, path.text, error);
    fw_profile_free(laid);
    fw_child_summarise(child, "%s", path.text);
    return written;
}
