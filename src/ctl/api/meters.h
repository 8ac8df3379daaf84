/* The meters, as the messages that subscribers are sent. */
#pragma once

#include "ctl/api/peer.h"
#include "engine/engine.h"

void fw_meters_send(const FwPeers *peers, const FwMeters *meters, size_t channels, double mic_db);
