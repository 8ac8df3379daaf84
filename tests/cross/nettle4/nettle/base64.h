#include_next <nettle/base64.h>

/* `size` now also says how much room there is. */
#undef base64_decode_update
#define base64_decode_update(context, size, bytes, length, text) \
    (*(size) >= BASE64_DECODE_LENGTH(length) &&                  \
     nettle_base64_decode_update(context, size, bytes, length, text))
