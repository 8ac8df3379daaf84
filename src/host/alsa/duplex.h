/* The ALSA backend's audio thread: waits for each period, and recovers from xruns. */
#pragma once

/** Takes an FwAlsaHost, and runs until it is stopping or has lost a card. */
void *fw_duplex_run(void *context);
