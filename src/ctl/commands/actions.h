/* What the addresses in table.c do, by the file that does it. */
#pragma once

#include "ctl/api/parameter.h"

/* controls.c */
FwAction fw_act_control;
FwAction fw_act_fader;
FwAction fw_act_setting;

/* feedback.c */
FwAction fw_act_status;
FwAction fw_act_subscribe;
FwAction fw_act_unsubscribe;
FwAction fw_act_sync;

/* profiles.c */
FwAction fw_act_profile_load;
FwAction fw_act_profile_save;
FwAction fw_act_profile_delete;
FwAction fw_act_profile_list;
FwAction fw_act_profile_undo;
FwAction fw_act_profile_redo;
FwAction fw_act_profile_compare;

/* positions.c */
FwAction fw_act_measure_list;
FwAction fw_act_measure_weight;
FwAction fw_act_measure_drop;
FwAction fw_act_measure_clear;
FwAction fw_act_measure_restore;

/* calibration.c */
FwAction fw_act_calibration_upload;
FwAction fw_act_calibration_clear;

/* job/job.c */
FwAction fw_act_job;
FwAction fw_act_job_cancel;
FwAction fw_act_session_next;
FwAction fw_act_adapt_stop;

/* job/plotter.c */
FwAction fw_act_curve_get;
