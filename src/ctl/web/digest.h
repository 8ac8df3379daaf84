/* Nettle's digest functions take a size up to version 3, and none from version 4 on. */
#pragma once

#include <nettle/version.h>

/** `digest` is an array of the hash's whole size. */
#if NETTLE_VERSION_MAJOR >= 4
#define FW_DIGEST(function, context, digest) function(context, digest)
#else
#define FW_DIGEST(function, context, digest) function(context, sizeof(digest), digest)
#endif
