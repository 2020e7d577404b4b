#pragma once

#include "robot/tracer/guest.hpp"
#include "robot/tracer/network/tcp_connections.hpp"

namespace covey {

/// The kernel's side of a `TcpConnection`.

/// An address's bytes, as IPv4 if it stands for that, and its port.
std::pair<std::string, std::uint32_t> end_of(const sockaddr_storage& place);

/// None unless it is a TCP socket with a peer.
std::optional<TcpConnections::Key> connection_of(const OpenFile& socket);

/// The socket that has sent a segment. Null if no program has it open.
SharedFile find_tcp_socket(Guest& guest, const Segment& sent);

TcpConnection::Options tcp_options_of(const OpenFile& socket);

/// What the kernel gets added to a program's TCP_USER_TIMEOUT or TCP_SYNCNT, so that it never gives
/// up by the real clock. For other options it is 0.
int margin_for_tcp_option(int name);

/// Ends its connection, and leaves ECONNRESET in it.
void disconnect(const OpenFile& socket);

/// Drops the attempt of a socket that is connecting, and begins another.
void connect_again(const OpenFile& socket);

} // namespace covey
