#include "ctl/web/site.h"

#include "base/clock.h"
#include "base/numbers.h"
#include "ctl/web/assets.h"
#include "ctl/web/handshake.h"
#include "ctl/web/origin.h"
#include "ctl/web/query.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    COOKIE_SECONDS = 400 * 24 * 3600 /* the longest that browsers keep one */
};

/** No OSC address starts with this. */
static const char page_prefix[] = "/page/";

typedef struct Download {
    const char *name;
    FwDownload file;
    const char *type;
    const char *missing;
} Download;

static const Download downloads[] = {
    {"profile.json", FW_DOWNLOAD_PROFILE, "application/json", "No profile is in use."},
    {"report.html", FW_DOWNLOAD_REPORT, "text/html; charset=utf-8",
     "There is no report yet. Send /report/run to make one."},
};

/** A download may hold users' text, so it runs nothing and belongs to no origin. */
static const char download_policy[] = "sandbox; default-src 'none'; style-src 'unsafe-inline'";

/** A proxy on this machine connects over loopback on behalf of a browser that is elsewhere. */
static bool is_local(const FwExchange *exchange)
{
    return fw_address_is_loopback(fw_exchange_peer(exchange)) &&
           !fw_exchange_header(exchange, "Forwarded") &&
           !fw_exchange_header(exchange, "X-Forwarded-For") &&
           !fw_exchange_header(exchange, "X-Real-IP");
}

static bool is_trusted(const FwSite *site, const FwExchange *exchange)
{
    const char *token =
        MHD_lookup_connection_value(exchange->connection, MHD_COOKIE_KIND, site->cookie_name);
    return is_local(exchange) || fw_pairing_accepts(&site->pairing, token);
}

static FwHttpResult refuse_unpaired(const FwExchange *exchange)
{
    return fw_exchange_refuse(exchange, MHD_HTTP_FORBIDDEN, "Enter the pairing code first.");
}

static FwHttpResult pair(FwSite *site, const FwExchange *exchange)
{
    const double now_s = fw_clock_seconds();
    const FwPairingVerdict verdict = fw_pairing_try(&site->pairing, exchange->body, now_s);
    if (verdict == FW_PAIRING_TOO_SOON) {
        return fw_exchange_refuse(exchange, MHD_HTTP_TOO_MANY_REQUESTS,
                                  "Too many wrong codes. Try again in %.0f s.",
                                  ceil(fw_pairing_wait_seconds(&site->pairing, now_s)));
    }
    if (verdict == FW_PAIRING_WRONG) {
        return fw_exchange_refuse(exchange, MHD_HTTP_FORBIDDEN, "That is not the pairing code.");
    }
    char cookie[256];
    snprintf(cookie, sizeof cookie, "%s=%s; Path=/; Max-Age=%d; HttpOnly; SameSite=Strict",
             site->cookie_name, site->pairing.token, COOKIE_SECONDS);
    return fw_exchange_answer(
        exchange, MHD_HTTP_OK,
        fw_response_with(fw_response_of_text("Paired.\n", "text/plain"), "Set-Cookie", cookie));
}

static FwHttpResult tell_pairing(const FwSite *site, const FwExchange *exchange)
{
    const bool trusted = is_trusted(site, exchange);
    return fw_exchange_answer_json(exchange, json_pack("{s:b, s:s*}", "paired", trusted, "code",
                                                       trusted ? site->pairing.code : NULL));
}

static FwHttpResult send_download(const FwSite *site, const FwExchange *exchange,
                                  const Download *download)
{
    if (!is_trusted(site, exchange)) {
        return refuse_unpaired(exchange);
    }
    char path[PATH_MAX];
    const bool known = site->gateway->locate(site->gateway->context, download->file, path);
    const int fd = known ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (fd < 0) {
        return fw_exchange_refuse(exchange, MHD_HTTP_NOT_FOUND, "%s", download->missing);
    }
    struct stat file;
    struct MHD_Response *response =
        fstat(fd, &file) == 0 ? MHD_create_response_from_fd64((uint64_t)file.st_size, fd) : NULL;
    if (!response) {
        close(fd);
    }
    response = fw_response_with(response, "Content-Type", download->type);
    response = fw_response_with(response, "Content-Security-Policy", download_policy);
    return fw_exchange_answer(exchange, MHD_HTTP_OK, response);
}

static FwHttpResult send_page_part(const FwSite *site, const FwExchange *exchange, const char *name)
{
    if (strcmp(name, "pairing") == 0) {
        return tell_pairing(site, exchange);
    }
    for (size_t i = 0; i < FW_COUNT(downloads); i++) {
        if (strcmp(name, downloads[i].name) == 0) {
            return send_download(site, exchange, &downloads[i]);
        }
    }
    const char *text = fw_asset_text(name);
    return text ? fw_exchange_answer(exchange, MHD_HTTP_OK,
                                     fw_response_of_text(text, fw_asset_type(name)))
                : fw_exchange_refuse(exchange, MHD_HTTP_NOT_FOUND, "There is no such file.");
}

/** The root is both the page and the top of the OSCQuery tree. Browsers ask for HTML. */
static bool asks_for_page(const FwExchange *exchange)
{
    const char *query = fw_exchange_query(exchange);
    const char *accepted = fw_exchange_header(exchange, "Accept");
    if (query && strcmp(query, "HTML") == 0) {
        return true;
    }
    return strcmp(exchange->path, "/index.html") == 0 ||
           (strcmp(exchange->path, "/") == 0 && !fw_query_is_attribute(query) && accepted &&
            strstr(accepted, "text/html"));
}

static FwHttpResult send_query(const FwSite *site, const FwExchange *exchange)
{
    const char *attribute = fw_exchange_query(exchange);
    if (attribute && !fw_query_is_attribute(attribute)) {
        return fw_exchange_refuse(exchange, MHD_HTTP_BAD_REQUEST, "There is no such attribute.");
    }
    if (attribute && strcmp(attribute, "HOST_INFO") == 0) {
        return fw_exchange_answer_json(exchange, fw_query_host_info(site->name, site->osc_port));
    }
    json_t *node = fw_query_node(site->gateway->parameters, site->gateway->values, exchange->path);
    if (!node) {
        return fw_exchange_refuse(exchange, MHD_HTTP_NOT_FOUND, "There is no such address.");
    }
    if (!attribute) {
        return fw_exchange_answer_json(exchange, node);
    }
    json_t *answer = json_pack("{s:O*}", attribute, json_object_get(node, attribute));
    const bool has_no_value = strcmp(attribute, "VALUE") == 0 && !fw_query_is_readable(node);
    json_decref(node);
    if (has_no_value) {
        json_decref(answer);
        return fw_exchange_answer(exchange, MHD_HTTP_NO_CONTENT,
                                  fw_response_of_text("", "application/json"));
    }
    return fw_exchange_answer_json(exchange, answer);
}

static void on_upgraded(void *context, struct MHD_Connection *connection, void *body,
                        const char *early, size_t early_size, int fd,
                        struct MHD_UpgradeResponseHandle *handle)
{
    (void)body;
    FwSite *site = context;
    const bool trusted = is_trusted(site, &(FwExchange){.connection = connection});
    fw_web_sockets_add(&site->sockets, &(FwUpgraded){handle, fd, early, early_size, trusted});
}

static FwHttpResult open_socket(FwSite *site, const FwExchange *exchange)
{
    /* Only browsers name an origin. Other clients cannot pair, and are let in to listen. */
    if (fw_exchange_header(exchange, "Origin") && !is_trusted(site, exchange)) {
        return refuse_unpaired(exchange);
    }
    if (fw_web_sockets_are_full(&site->sockets)) {
        return fw_exchange_refuse(exchange, MHD_HTTP_SERVICE_UNAVAILABLE,
                                  "Too many clients are connected.");
    }
    return fw_handshake_answer(exchange, on_upgraded, site);
}

static FwHttpResult route(FwSite *site, const FwExchange *exchange)
{
    const char *method = exchange->method;
    if (strcmp(method, "POST") == 0 && strcmp(exchange->path, "/page/pairing") == 0) {
        return pair(site, exchange);
    }
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0) {
        return fw_exchange_answer(
            exchange, MHD_HTTP_METHOD_NOT_ALLOWED,
            fw_response_with(fw_response_of_text("Changes are made over OSC.\n", "text/plain"),
                             "Allow", "GET, HEAD"));
    }
    if (fw_handshake_is_wanted(exchange)) {
        return open_socket(site, exchange);
    }
    if (asks_for_page(exchange)) {
        return send_page_part(site, exchange, "index.html");
    }
    if (strncmp(exchange->path, page_prefix, strlen(page_prefix)) == 0) {
        return send_page_part(site, exchange, exchange->path + strlen(page_prefix));
    }
    return send_query(site, exchange);
}

FwHttpResult fw_site_answer(FwSite *site, const FwExchange *exchange)
{
    const char *host = fw_exchange_header(exchange, "Host");
    if (!host) {
        return fw_exchange_refuse(exchange, MHD_HTTP_BAD_REQUEST, "The request names no host.");
    }
    char own_name[HOST_NAME_MAX + 1] = "";
    gethostname(own_name, sizeof own_name);
    if (!fw_host_is_ours(host, own_name, site->host_names)) {
        return fw_exchange_refuse(exchange, MHD_HTTP_FORBIDDEN,
                                  "flatwave does not answer to this name. Use its numeric address, "
                                  "or add the name to host-names in the configuration.");
    }
    const char *origin = fw_exchange_header(exchange, "Origin");
    if (origin && !fw_origin_matches(origin, host)) {
        return fw_exchange_refuse(exchange, MHD_HTTP_FORBIDDEN,
                                  "Pages from other sites may not use flatwave.");
    }
    return route(site, exchange);
}
