// Ports, connections and socket options.

#include "robot/tracer/calls/sockets.hpp"

#include <cstring>

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include "robot/tracer/call_table.hpp"
#include "robot/tracer/calls/linger.hpp"
#include "robot/tracer/network/interfaces.hpp"
#include "robot/tracer/network/tcp_sockets.hpp"

namespace covey {
namespace {

bool is_timeval_stamp(int option) {
  return option == SO_TIMESTAMP_OLD || option == SO_TIMESTAMP_NEW;
}

bool is_stamp(int option) {
  return is_timeval_stamp(option) || option == SO_TIMESTAMPNS_OLD || option == SO_TIMESTAMPNS_NEW ||
         option == SO_TIMESTAMPING_OLD || option == SO_TIMESTAMPING_NEW;
}

/// The address in a call's second and third arguments.
std::optional<sockaddr_storage> address_in(const Thread& thread, const Call& call) {
  sockaddr_storage address{};
  const auto size = static_cast<socklen_t>(call[2]);
  return size <= sizeof address && thread.read_bytes(call[1], &address, size)
             ? std::optional{address}
             : std::nullopt;
}

/// Whether Linux would refuse the address, for a connection in TIME_WAIT.
bool is_lingered_on(Guest& guest, const OpenFile& socket, const sockaddr_storage& place) {
  const auto [address, port] = end_of(place);
  const bool reuses = socket.socket_option(SOL_SOCKET, SO_REUSEADDR) > 0 ||
                      socket.socket_option(SOL_SOCKET, SO_REUSEPORT) > 0;
  const bool is_any = address.find_first_not_of('\0') == std::string::npos;
  if (!(reuses && guest.sockets.allows_reuse(port)) &&
      guest.interfaces->connections().is_in_time_wait(is_any ? "" : address, port)) {
    return true;
  }
  guest.sockets.note_reuse(port, reuses);
  return false;
}

Decision on_bind(Guest& guest, Thread& thread, Call& call) {
  const SharedFile socket = guest.file_at(thread, 0);
  const std::optional<sockaddr_storage> address = address_in(thread, call);
  if (!socket || !address) {
    return Decision::run();
  }
  if (Sockets::lacks_port(*socket, *address)) {
    return Decision::answer(
        guest.sockets.bind_next_port(*socket, *address, static_cast<socklen_t>(call[2])));
  }
  return socket->is_tcp() && is_lingered_on(guest, *socket, *address)
             ? Decision::answer(-EADDRINUSE)
             : Decision::run();
}

Decision on_listen(Guest& guest, Thread& thread, Call& /*call*/) {
  if (const SharedFile socket = guest.file_at(thread, 0)) {
    guest.sockets.choose_port(*socket);
    sockaddr_storage own{};
    if (socklen_t size = sizeof own;
        socket->is_tcp() &&
        getsockname(socket->get(), reinterpret_cast<sockaddr*>(&own), &size) == 0) {
      is_lingered_on(guest, *socket,
                     own); // Only for its note, since the port may have been picked.
    }
  }
  return Decision::run();
}

Decision on_connect(Guest& guest, Thread& thread, Call& call) {
  const SharedFile socket = guest.file_at(thread, 0);
  if (!socket) {
    return Decision::run();
  }
  if (const int error = guest.sockets.take_timeout(*socket)) {
    return Decision::answer(-error);
  }
  guest.sockets.choose_port(*socket);
  if (const std::optional<sockaddr_storage> address =
          socket->is_tcp() ? address_in(thread, call) : std::nullopt) {
    guest.interfaces->before_connect(end_of(*address).first);
  }
  if (!socket->blocks()) {
    return Decision::run();
  }
  const bool is_local = socket->domain == AF_UNIX;
  call.deadline = call.deadline ? call.deadline : deadline_of_socket(guest, *socket, true);
  Wait wait{.for_activity = is_local, .restarts = !call.deadline};
  if (!is_local) {
    wait.watched = {{socket, POLLOUT}};
  }
  return attempt_or_wait(guest, call, Decision::attempt(), std::move(wait),
                         is_local ? -EAGAIN : -EINPROGRESS);
}

Decision set_tcp_option(Guest& guest, Thread& thread, Call& call, const OpenFile& socket) {
  const int name = call.integer(2);
  const int value = call.integer(4) >= 4 ? thread.read<int>(call[3]).value_or(0) : 0;
  if (name == TCP_CONGESTION) {
    const std::string wanted = thread.read_text(call[3]).substr(0, static_cast<socklen_t>(call[4]));
    if (wanted != "reno" && wanted != "cubic") {
      guest.mark_unlike_linux("asked for another congestion control than Reno or CUBIC");
    }
  }
  if ((name == TCP_CORK || name == TCP_DEFER_ACCEPT) && value != 0) {
    guest.add_caveat(fmt::format("set {}, which holds nothing back in virtual time",
                                 name == TCP_CORK ? "TCP_CORK" : "TCP_DEFER_ACCEPT"));
  }
  if (name == TCP_CONGESTION || name == TCP_CORK || name == TCP_DEFER_ACCEPT) {
    return Decision::answer(0); // These only tune, and would go by the real clock.
  }
  if (name == TCP_QUICKACK && value != 0) {
    guest.interfaces->acknowledge_now(socket);
  }
  if (const int margin = margin_for_tcp_option(name); margin > 0 && value > 0) {
    const int far = std::min(value, margin - 1) + margin;
    return Decision::answer(
        setsockopt(socket.get(), IPPROTO_TCP, name, &far, sizeof far) == 0 ? 0 : -errno);
  }
  return Decision::run();
}

Decision set_packet_option(Guest& guest, Thread& thread, Call& call, const SharedFile& socket) {
  if (call.integer(2) == PACKET_VERSION && thread.read<int>(call[3]) == TPACKET_V3) {
    return Decision::answer(-EINVAL);
  }
  if (call.integer(2) != PACKET_RX_RING) {
    return Decision::run();
  }
  if (socket->socket_option(SOL_PACKET, PACKET_VERSION) != TPACKET_V2) {
    return run_unrepeatable(guest, call, " for a ring of TPACKET_V1");
  }
  return Decision::run(on_success([&, socket](long) {
    guest.interfaces->captures().note_ring(
        thread, call.integer(0), *socket,
        thread.read<tpacket_req>(call[3]).value_or(tpacket_req{}));
  }));
}

Decision on_setsockopt(Guest& guest, Thread& thread, Call& call) {
  if (call.integer(1) == SOL_SOCKET && is_stamp(call.integer(2))) {
    guest.interfaces->arrival_times().start(guest.clock.date());
  }
  if (call.integer(1) == SOL_SOCKET && call.integer(2) == SO_LINGER) {
    const SharedFile socket = guest.file_at(thread, 0);
    return socket && socket->is_tcp() ? set_linger(guest, thread, call, *socket) : Decision::run();
  }
  const SharedFile socket = call.integer(1) == IPPROTO_TCP || call.integer(1) == SOL_PACKET
                                ? guest.file_at(thread, 0)
                                : nullptr;
  if (socket && socket->is_tcp()) {
    return set_tcp_option(guest, thread, call, *socket);
  }
  if (socket && socket->domain == AF_PACKET) {
    return set_packet_option(guest, thread, call, socket);
  }
  const bool paces = call.integer(1) == SOL_SOCKET && call.integer(2) == SO_MAX_PACING_RATE;
  return paces ? run_unrepeatable(guest, call, " for SO_MAX_PACING_RATE") : Decision::run();
}

void hide_real_times(const Thread& thread, Address place, Address size_place) {
  tcp_info info{};
  const std::size_t size =
      std::min<std::size_t>(thread.read<socklen_t>(size_place).value_or(0), sizeof info);
  thread.read_bytes(place, &info, size);
  info.tcpi_rto = info.tcpi_ato = info.tcpi_rtt = info.tcpi_rttvar = info.tcpi_rcv_rtt =
      info.tcpi_rcv_space = 0;
  info.tcpi_last_data_sent = info.tcpi_last_ack_sent = info.tcpi_last_data_recv =
      info.tcpi_last_ack_recv = 0;
  info.tcpi_retransmits = info.tcpi_backoff = 0;
  constexpr std::size_t rest = offsetof(tcp_info, tcpi_total_retrans);
  std::string bytes{reinterpret_cast<const char*>(&info), rest};
  bytes.resize(thread.read<socklen_t>(size_place).value_or(0));
  thread.write_bytes(place, bytes.data(), bytes.size());
}

Decision on_getsockopt(Guest& guest, Thread& thread, Call& call) {
  if (call.integer(1) == IPPROTO_TCP && call.integer(2) == TCP_INFO) {
    return Decision::run(on_success([&](long) { hide_real_times(thread, call[3], call[4]); }));
  }
  // That version hands frames over by a timer. libpcap takes the one before it, as on an older
  // kernel.
  if (call.integer(1) == SOL_PACKET && call.integer(2) == PACKET_HDRLEN &&
      thread.read<int>(call[3]) == TPACKET_V3) {
    return Decision::answer(-EINVAL);
  }
  if (const int margin = margin_for_tcp_option(call.integer(2));
      call.integer(1) == IPPROTO_TCP && margin > 0) {
    return Decision::run(on_success([&, margin](long) {
      const int value = thread.read<int>(call[3]).value_or(0);
      const bool is_unset = call.integer(2) == TCP_SYNCNT && value > 2 * margin;
      thread.write(call[3], is_unset ? guest.network_settings.number("ipv4/tcp_syn_retries")
                                     : std::max(value - margin, 0));
    }));
  }
  if (guest.images && call.integer(1) == SOL_SOCKET && call.integer(2) == SO_PEERCRED) {
    return Decision::run(on_success([&](long) {
      if (const Thread* peer =
              guest.threads.find(thread.read<ucred>(call[3]).value_or(ucred{}).pid)) {
        thread.write(call[3], ucred{peer->id, peer->identity.user(), peer->identity.group()});
      }
    }));
  }
  if (call.integer(1) == SOL_SOCKET && call.integer(2) == SO_LINGER) {
    const SharedFile socket = guest.file_at(thread, 0);
    return socket && socket->is_tcp() ? get_linger(thread, call) : Decision::run();
  }
  const bool asks_error = call.integer(1) == SOL_SOCKET && call.integer(2) == SO_ERROR;
  const SharedFile socket = asks_error ? guest.file_at(thread, 0) : nullptr;
  if (const int error = socket ? guest.sockets.take_timeout(*socket) : 0) {
    return Decision::answer(thread.write(call[3], error));
  }
  return Decision::run();
}

} // namespace

std::optional<Deadline> deadline_of_socket(const Guest& guest, const OpenFile& socket, bool sends) {
  timeval timeout{};
  socklen_t size = sizeof timeout;
  getsockopt(socket.get(), SOL_SOCKET, sends ? SO_SNDTIMEO : SO_RCVTIMEO, &timeout, &size);
  return timerisset(&timeout)
             ? std::optional{guest.clock.after(time_from(timeout).value_or(Time{}))}
             : std::nullopt;
}

void stamp_message(Guest& guest, const Thread& thread, Address header) {
  msghdr message = thread.read<msghdr>(header).value_or(msghdr{});
  const auto place = reinterpret_cast<Address>(message.msg_control);
  std::vector<char> control = thread.read_array<char>(place, message.msg_controllen);
  message.msg_control = control.data();
  message.msg_controllen = control.size();
  for (cmsghdr* part = CMSG_FIRSTHDR(&message); part != nullptr;
       part = CMSG_NXTHDR(&message, part)) {
    const int type = part->cmsg_level == SOL_SOCKET && part->cmsg_len >= CMSG_LEN(sizeof(timespec))
                         ? part->cmsg_type
                         : 0;
    const Address data =
        place + static_cast<Address>(reinterpret_cast<char*>(CMSG_DATA(part)) - control.data());
    if (is_stamp(type)) {
      correct_stamp(guest, thread, data, is_timeval_stamp(type));
    }
  }
}

void correct_stamp(Guest& guest, const Thread& thread, Address stamp, bool is_timeval) {
  const std::optional<Time> real =
      is_timeval ? time_from(thread.read<timeval>(stamp).value_or(timeval{}))
                 : time_from(thread.read<timespec>(stamp).value_or(timespec{}));
  const Time date = guest.interfaces->arrival_times().date_of(guest, real.value_or(Time{}));
  is_timeval ? thread.write(stamp, timeval_of(date)) : thread.write(stamp, timespec_of(date));
}

void add_socket_calls(CallTable& table) {
  table.handle({SYS_bind}, on_bind);
  table.handle({SYS_listen}, on_listen);
  table.handle({SYS_connect}, on_connect);
  table.handle({SYS_setsockopt}, on_setsockopt);
  table.handle({SYS_getsockopt}, on_getsockopt);
}

} // namespace covey
