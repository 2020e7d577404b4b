#pragma once

#include <memory>

#include <zmq.hpp>

namespace covey {

/// What the sockets of one process share. Each of them keeps it alive.
using Context = std::shared_ptr<zmq::context_t>;

/// A guarded context has a ZAP handler, which admits to a CURVE socket only the client whose public
/// key is that socket's ZAP domain. Without one, CURVE admits anyone who knows the server's public
/// key.
Context make_context(bool guarded = false);

} // namespace covey
