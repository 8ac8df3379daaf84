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
    FwLinearUse use;
} Method;

#define METHOD_ROW(id, name, ...) {__VA_ARGS__},

static const Method methods[FW_METHOD_COUNT] = {FW_METHODS(METHOD_ROW)};

FwLinearUse fw_method_linear_use(const FwDesignOptions *options)
{
    return methods[options->method].use;
}

bool fw_method_design(FwChannel *channel, FwChannel *partner, FwError *error)
{
    const Method *method = &methods[channel->options->method];
    if (!method->design) {
        return fw_pair_design_linear(channel, partner, &method->linear, error);
    }
    const bool both = partner && partner->loudspeaker.position_count > 0;
    return (method->design(channel, error) || fw_channel_blame(channel, error)) &&
           (!both || method->design(partner, error) || fw_channel_blame(partner, error));
}

bool fw_method_finish(FwChannel *channels, size_t count, FwError *error)
{
    const Method *method = &methods[channels->options->method];
    return !method->finish || method->finish(channels, count, error);
}
