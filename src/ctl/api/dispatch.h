/* From a client's packet to the table's actions. */
#pragma once

#include "ctl/api/parameter.h"

/** Whatever is refused gets an /error that names the address and the cause, and changes nothing. */
void fw_dispatch(FwDaemon *daemon, FwPeer *peer, const void *packet, size_t size);
