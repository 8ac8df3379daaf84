/* Debian 12 has Nettle 3. The headers in this folder give it the interface of Nettle 4. */
#include_next <nettle/version.h>

#undef NETTLE_VERSION_MAJOR
#define NETTLE_VERSION_MAJOR 4
