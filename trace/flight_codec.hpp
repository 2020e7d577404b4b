#pragma once

#include "model/flight.hpp"
#include "proto/trace.pb.h"

namespace covey {

/// All but the whole image, which has a channel of its own.
void encode(const Flight& flight, pb::TraceStep::Flight& out);

/// Throws `MalformedMessage`.
Flight decode(const pb::TraceStep::Flight& entry);

} // namespace covey
