/* What the ALSA backend says of itself: its format, why it is silent, and why it has ended. */
#pragma once

#include "host/alsa/alsa_host.h"

FwHostFormat fw_alsa_describe(FwAlsaHost *host);

/** After FW_HOST_ENDED. */
void fw_alsa_explain_end(FwAlsaHost *host, FwError *reason);
