#pragma once

#include "covey/controller.hpp"
#include "proto/wire.pb.h"

namespace covey {

void encode_params(const Params& params, pb::Boot::Group& out);

/// Throws like the other decoders.
Params decode_params(const pb::Boot::Group& group);

} // namespace covey
