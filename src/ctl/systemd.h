/* What a system service owes its manager and its machine. All of it is harmless without systemd. */
#pragma once

/** Keeps memory small, and from being paged out where the limit on that allows. */
void fw_systemd_tend_memory(void);

void fw_systemd_ready(void);
void fw_systemd_stopping(void);

/** How often to feed the watchdog; 0 if there is none. */
double fw_systemd_watchdog_interval_s(void);
void fw_systemd_feed_watchdog(const char *status);
