#include_next <nettle/sha1.h>

#undef sha1_digest
#define sha1_digest(context, digest) nettle_sha1_digest(context, SHA1_DIGEST_SIZE, digest)
