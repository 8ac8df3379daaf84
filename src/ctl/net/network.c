#include "ctl/net/network.h"

#include "base/log.h"
#include "base/memory.h"
#include "ctl/net/discovery.h"
#include "ctl/net/tcp.h"
#include "ctl/net/udp.h"
#include "ctl/state/folder.h"
#include "ctl/web/web.h"
#include "osc/socket.h"

#include <stdlib.h>
#include <unistd.h>

struct FwNetwork {
    FwGateway gateway;
    const FwConfig *config;
    FwUdp *udp;
    FwTcpServer *tcp;
    FwTcpServer *local;
    FwFilePath local_path;
    FwWeb *web;
    FwDiscovery *discovery;
};

FwNetwork *fw_network_new(const FwGateway *gateway, const FwConfig *config)
{
    FwNetwork *network = FW_NEW(FwNetwork, 1);
    network->gateway = *gateway;
    network->config = config;
    return network;
}

static void close_all(FwNetwork *network)
{
    fw_discovery_free(network->discovery);
    fw_web_free(network->web);
    if (network->local) {
        unlink(network->local_path.text);
    }
    fw_tcp_server_free(network->local);
    fw_tcp_server_free(network->tcp);
    fw_udp_free(network->udp);
    *network = (FwNetwork){.gateway = network->gateway, .config = network->config};
}

void fw_network_free(FwNetwork *network)
{
    if (network) {
        close_all(network);
        free(network);
    }
}

static FwTcpServer *serve_connections(const FwGateway *gateway, int fd, const FwError *error)
{
    if (fd < 0) {
        fw_log_warning("%s", error->message);
        return NULL;
    }
    return fw_tcp_server_new(gateway, fd);
}

static FwFilePath local_path(const FwConfig *config)
{
    const char *service_folder = getenv("RUNTIME_DIRECTORY");
    return config->socket[0] ? fw_file_path("%s", config->socket)
                             : fw_file_path("%s/" FW_SOCKET_FILE,
                                            service_folder ? service_folder : config->state);
}

static FwWeb *serve_page(const FwNetwork *network)
{
    const FwConfig *config = network->config;
    const FwSocketAddress address = fw_address_with_port(config->address, config->http_port);
    const FwWebOptions options = {config->host.name, config->port, config->state,
                                  config->pairing_code, config->host_names};
    FwError error;
    const int fd = fw_socket_listen(&address, SOCK_STREAM, &error);
    FwWeb *web = fd >= 0 ? fw_web_new(&network->gateway, fd, &options, &error) : NULL;
    if (!web) {
        fw_log_warning("there is no page (see --http-port): %s", error.message);
    }
    return web;
}

bool fw_network_open(FwNetwork *network, FwError *error)
{
    const FwConfig *config = network->config;
    close_all(network);
    network->udp = fw_udp_new(&network->gateway, &config->address, error);
    if (!network->udp) {
        return FW_FAIL_IN(error, "there is no OSC (see --port)");
    }
    fw_udp_configure(network->udp, config->reply_port, config->expiry_s);
    network->tcp = serve_connections(&network->gateway,
                                     fw_socket_listen(&config->address, SOCK_STREAM, error), error);
    network->local_path = local_path(config);
    network->local = serve_connections(
        &network->gateway, fw_socket_listen_unix(network->local_path.text, error), error);
    network->web = config->http_port ? serve_page(network) : NULL;
    if (config->discovery) {
        network->discovery = fw_discovery_new(config->host.name, &config->address,
                                              network->web ? config->http_port : 0);
    }
    fw_log_info("listening for OSC on %s port %d", config->listen, config->port);
    return true;
}

void fw_network_tidy(FwNetwork *network)
{
    if (network->udp) {
        fw_udp_configure(network->udp, network->config->reply_port, network->config->expiry_s);
        fw_udp_expire(network->udp);
    }
    if (network->tcp) {
        fw_tcp_server_review(network->tcp);
    }
}

FwPeer *fw_network_subscribe(FwNetwork *network, FwPeer *peer, int port, FwError *error)
{
    return fw_udp_subscribe(network->udp, peer, port, error);
}
