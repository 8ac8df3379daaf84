#include "ctl/net/network.h"

#include "base/log.h"
#include "ctl/api/dispatch.h"
#include "ctl/daemon.h"
#include "osc/socket.h"

#include <stdlib.h>
#include <unistd.h>

static bool locate(const FwDaemon *daemon, FwDownload download, char path[PATH_MAX])
{
    const FwPath report = fw_path("%s/" FW_REPORT_FILE, daemon->state.text);
    snprintf(path, PATH_MAX, "%s",
             download == FW_DOWNLOAD_REPORT ? report.text : daemon->profile_path.text);
    return access(path, R_OK) == 0;
}

static FwStreamServer *serve_stream(const FwGateway *gateway, int fd, const FwError *error)
{
    if (fd < 0) {
        fw_log_warning("%s", error->message);
        return NULL;
    }
    return fw_stream_server_new(gateway, fd);
}

static FwPath local_path(const FwDaemon *daemon)
{
    const char *service_folder = getenv("RUNTIME_DIRECTORY");
    return daemon->config.socket[0] ? fw_path("%s", daemon->config.socket)
                                    : fw_path("%s/" FW_SOCKET_FILE,
                                              service_folder ? service_folder : daemon->state.text);
}

static FwWeb *serve_page(const FwDaemon *daemon)
{
    const FwConfig *config = &daemon->config;
    const FwSocketAddress address = fw_address_with_port(config->address, config->http_port);
    const FwWebOptions options = {config->host.name, config->port, daemon->state.text,
                                  config->pairing_code, config->host_names};
    FwError error;
    const int fd = fw_socket_listen(&address, SOCK_STREAM, &error);
    FwWeb *web = fd >= 0 ? fw_web_new(&daemon->network.gateway, fd, &options, &error) : NULL;
    if (!web) {
        fw_log_warning("there is no page (see --http-port): %s", error.message);
    }
    return web;
}

bool fw_network_open(FwDaemon *daemon, FwError *error)
{
    const FwConfig *config = &daemon->config;
    FwNetwork *network = &daemon->network;
    network->gateway = (FwGateway){
        daemon,          daemon->loop, &daemon->peers, &config->allowed, &daemon->parameters,
        &daemon->values, fw_dispatch,  locate};
    network->udp = fw_udp_new(&network->gateway, &config->address, error);
    if (!network->udp) {
        return FW_FAIL_IN(error, "there is no OSC (see --port)");
    }
    fw_udp_configure(network->udp, config->reply_port, config->expiry_s);
    network->tcp = serve_stream(&network->gateway,
                                fw_socket_listen(&config->address, SOCK_STREAM, error), error);
    network->local_path = local_path(daemon);
    network->local = serve_stream(&network->gateway,
                                  fw_socket_listen_unix(network->local_path.text, error), error);
    network->web = config->http_port ? serve_page(daemon) : NULL;
    if (config->discovery) {
        network->discovery = fw_discovery_new(config->host.name, &config->address,
                                              network->web ? config->http_port : 0);
    }
    fw_log_info("listening for OSC on %s port %d", config->listen, config->port);
    return true;
}

void fw_network_close(FwNetwork *network)
{
    fw_discovery_free(network->discovery);
    fw_web_free(network->web);
    if (network->local) {
        unlink(network->local_path.text);
    }
    fw_stream_server_free(network->local);
    fw_stream_server_free(network->tcp);
    fw_udp_free(network->udp);
    *network = (FwNetwork){.udp = NULL};
}

void fw_network_tidy(FwDaemon *daemon)
{
    FwNetwork *network = &daemon->network;
    if (network->udp) {
        fw_udp_configure(network->udp, daemon->config.reply_port, daemon->config.expiry_s);
        fw_udp_expire(network->udp);
    }
    if (network->tcp) {
        fw_stream_server_review(network->tcp);
    }
}
