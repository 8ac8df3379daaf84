#include_next <nettle/hmac.h>

#undef hmac_sha256_digest
#define hmac_sha256_digest(context, digest) \
    nettle_hmac_sha256_digest(context, SHA256_DIGEST_SIZE, digest)
