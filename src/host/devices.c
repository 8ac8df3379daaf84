#include "host/devices.h"

#include "host/alsa/listing.h"
#include "host/backend.h"
#include "host/jack/listing.h"

bool fw_devices_list(const FwHost *host, FwEndpoints *endpoints, FwError *error)
{
    fw_alsa_list(endpoints);
    /* JACK2 frees a process's old clients when a new one finds that the server was restarted. */
    if (host && host->backend->list_ports) {
        host->backend->list_ports(host, endpoints);
        return true;
    }
    return fw_jack_visit_and_list(endpoints, error);
}
