#include "ctl/web/handshake.h"

#include "ctl/web/digest.h"

#include <nettle/base64.h>
#include <nettle/sha1.h>
#include <string.h>
#include <strings.h>

enum {
    KEY_BYTES = 16
};

static const char protocol_version[] = "13";
static const char protocol_guid[] = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";

bool fw_handshake_is_wanted(const FwExchange *exchange)
{
    const char *protocol = fw_exchange_header(exchange, "Upgrade");
    return protocol && strcasecmp(protocol, "websocket") == 0 &&
           strcmp(exchange->method, "GET") == 0;
}

FwHttpResult fw_handshake_answer(const FwExchange *exchange, MHD_UpgradeHandler upgraded,
                                 void *context)
{
    const char *version = fw_exchange_header(exchange, "Sec-WebSocket-Version");
    if (!version || strcmp(version, protocol_version) != 0) {
        return fw_exchange_answer(exchange, MHD_HTTP_UPGRADE_REQUIRED,
                                  fw_response_with(fw_response_of_text("", "text/plain"),
                                                   "Sec-WebSocket-Version", protocol_version));
    }
    const char *key = fw_exchange_header(exchange, "Sec-WebSocket-Key");
    if (!key || strlen(key) != BASE64_ENCODE_RAW_LENGTH(KEY_BYTES)) {
        return fw_exchange_refuse(exchange, MHD_HTTP_BAD_REQUEST, "The WebSocket key is damaged.");
    }

    struct sha1_ctx hash;
    uint8_t digest[SHA1_DIGEST_SIZE];
    char proof[BASE64_ENCODE_RAW_LENGTH(SHA1_DIGEST_SIZE) + 1] = "";
    sha1_init(&hash);
    sha1_update(&hash, strlen(key), (const uint8_t *)key);
    sha1_update(&hash, strlen(protocol_guid), (const uint8_t *)protocol_guid);
    FW_DIGEST(sha1_digest, &hash, digest);
    base64_encode_raw(proof, sizeof digest, digest);

    struct MHD_Response *response = MHD_create_response_for_upgrade(upgraded, context);
    response = fw_response_with(response, "Upgrade", "websocket");
    response = fw_response_with(response, "Sec-WebSocket-Accept", proof);
    return fw_exchange_answer(exchange, MHD_HTTP_SWITCHING_PROTOCOLS, response);
}
