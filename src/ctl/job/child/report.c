/* /report/run. */
#include "report/report.h"
#include "ctl/job/child/inputs.h"

bool fw_work_report(FwChild *child, FwError *error)
{
    fw_child_progress(child, 0, "writing the report");
    FwProfile *laid = fw_child_lay_out_with_target(child, error);
    FwTakeSet takes = fw_take_set_load(child);
    const FwFilePath path = fw_file_path("%s/" FW_REPORT_FILE, child->order.state.text);
    const FwReportRequest request = {
        child->order.profile_name, laid, takes.measured,   takes.verified,
        child->order.output_count, NULL, takes.uncorrected};
    const bool written = laid && fw_report_save(&request, path.text, error);
    fw_take_set_free(&takes);
    fw_profile_free(laid);
    fw_child_summarise(child, "%s", path.text);
    return written;
}
