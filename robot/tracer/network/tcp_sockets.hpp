#pragma once

#include "robot/tracer/guest.hpp"
#include "robot/tracer/network/tcp_connection.hpp"

namespace covey {

/// The socket that has sent a segment. Null if no program has it open.
SharedFile find_tcp_socket(Guest& guest, const Segment& sent);

TcpConnection::Options tcp_options_of(const OpenFile& socket);

} // namespace covey
