#include "design/method.h"

#include "design/linear/linear.h"
#include "design/methods/level_methods.h"
#include "design/methods/methods.h"
#include "design/nonlinear/level_headroom.h"

/** A method has either `linear` or `design`. */
typedef struct Method {
    FwLinearMethod linear;
    bool (*design)(FwChannel *channel, FwError *error);
    bool (*finish)(FwChannel *channels, size_t count, FwError *error); /**< May be NULL. */
} Method;

#define METHOD_ROW(id, name, ...) {__VA_ARGS__},

static const Method methods[FW_METHOD_COUNT] = {FW_METHODS(METHOD_ROW)};

bool fw_method_design(FwChannel *channel, FwError *error)
{
    const Method *method = &methods[channel->options->method];
    return method->design ? method->design(channel, error)
                          : fw_channel_design_linear(channel, &method->linear, channel->options,
                                                     channel->loudspeaker, error);
}

bool fw_method_finish(FwChannel *channels, size_t count, FwError *error)
{
    const Method *method = &methods[channels->options->method];
    return !method->finish || method->finish(channels, count, error);
}
