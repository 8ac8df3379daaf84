/* How much more memory this process can use before it is refused or killed. */
#pragma once

/** The least that the machine, the control group and the resource limits leave. May be infinite. */
double fw_available_memory_bytes(void);
