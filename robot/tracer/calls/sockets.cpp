// Ports, connections and socket options.

#include "robot/tracer/calls/sockets.hpp"

#include <cstring>

#include <fcntl.h>
#include <linux/tcp.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

/// The port is at the same place for IPv4 and IPv6.
in_port_t& port_of(sockaddr_storage& address) {
  return reinterpret_cast<sockaddr_in&>(address).sin_port;
}

bool lacks_port(const Descriptor& copy, sockaddr_storage& address) {
  return (address.ss_family == AF_INET || address.ss_family == AF_INET6) && port_of(address) == 0 &&
         socket_option(copy, SOL_SOCKET, SO_TYPE) != SOCK_RAW;
}

/// Returns as a call does.
long bind_next_port(Machine& machine, const Descriptor& copy, sockaddr_storage address,
                    socklen_t size) {
  constexpr std::uint32_t first = 32'768;
  constexpr std::uint32_t count = 28'232;
  for (std::uint32_t tried = 0; tried < count; ++tried) {
    port_of(address) = htons(static_cast<std::uint16_t>(first + machine.ports_given++ % count));
    if (bind(copy.get(), reinterpret_cast<const sockaddr*>(&address), size) == 0) {
      return 0;
    }
    if (errno != EADDRINUSE) {
      break;
    }
  }
  return -errno;
}

Decision on_bind(Machine& machine, Thread& thread, Call& call) {
  sockaddr_storage address{};
  const auto size = static_cast<socklen_t>(call[2]);
  const Descriptor copy = thread.copy_descriptor(call.integer(0));
  return size <= sizeof address && thread.read_bytes(call[1], &address, size) &&
                 lacks_port(copy, address)
             ? Decision::answer(bind_next_port(machine, copy, address, size))
             : Decision::run();
}

Decision on_listen(Machine& machine, Thread& thread, Call& call) {
  choose_port(machine, thread.copy_descriptor(call.integer(0)));
  return Decision::run();
}

Decision on_connect(Machine& machine, Thread& thread, Call& call) {
  Descriptor copy = thread.copy_descriptor(call.integer(0));
  if (take_timeout(machine, copy)) {
    return Decision::answer(-ETIMEDOUT);
  }
  const bool is_local = socket_option(copy, SOL_SOCKET, SO_DOMAIN) == AF_UNIX;
  choose_port(machine, copy);
  if (copy.get() < 0 || (fcntl(copy.get(), F_GETFL) & O_NONBLOCK) != 0) {
    return Decision::run();
  }
  call.deadline = call.deadline ? call.deadline : deadline_of_socket(machine, copy, true);
  Wait wait{.for_activity = is_local, .restarts = !call.deadline};
  if (!is_local) {
    wait.watch(std::move(copy), POLLOUT);
  }
  return attempt_or_wait(machine, call, Decision::attempt(), std::move(wait),
                         is_local ? -EAGAIN : -EINPROGRESS);
}

Decision on_setsockopt(Machine& machine, Thread& thread, Call& call) {
  if (call.integer(1) == SOL_SOCKET && call.integer(2) == SO_LINGER) {
    // `close` would wait in real time. The data is still delivered.
    if (const auto setting = thread.read<linger>(call[3]);
        setting && setting->l_onoff != 0 && setting->l_linger != 0) {
      return Decision::answer(0);
    }
  }
  if (const int name = call.integer(2);
      call.integer(1) == IPPROTO_TCP &&
      (name == TCP_CONGESTION || name == TCP_CORK || name == TCP_DEFER_ACCEPT)) {
    return Decision::answer(0); // These only tune, and would go by the real clock.
  }
  const bool paces = call.integer(1) == SOL_SOCKET && call.integer(2) == SO_MAX_PACING_RATE;
  return paces ? run_unrepeatable(machine, call, " for SO_MAX_PACING_RATE") : Decision::run();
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

Decision on_getsockopt(Machine& machine, Thread& thread, Call& call) {
  if (call.integer(1) == IPPROTO_TCP && call.integer(2) == TCP_INFO) {
    return Decision::run(on_success([&](long) { hide_real_times(thread, call[3], call[4]); }));
  }
  if (call.integer(1) == SOL_SOCKET && call.integer(2) == SO_ERROR &&
      take_timeout(machine, thread.copy_descriptor(call.integer(0)))) {
    return Decision::answer(thread.write(call[3], int{ETIMEDOUT}));
  }
  return Decision::run();
}

} // namespace

int socket_option(const Descriptor& copy, int level, int name) {
  int value = 0;
  socklen_t size = sizeof value;
  return getsockopt(copy.get(), level, name, &value, &size) == 0 ? value : -1;
}

void choose_port(Machine& machine, const Descriptor& copy) {
  sockaddr_storage address{};
  socklen_t size = sizeof address;
  if (getsockname(copy.get(), reinterpret_cast<sockaddr*>(&address), &size) == 0 &&
      lacks_port(copy, address)) {
    bind_next_port(machine, copy, address, size);
  }
}

bool take_timeout(Machine& machine, const Descriptor& copy) {
  struct stat file {};
  return !machine.timed_out_sockets.empty() && fstat(copy.get(), &file) == 0 &&
         machine.timed_out_sockets.erase(id_of(file)) > 0 &&
         socket_option(copy, SOL_SOCKET, SO_ERROR) > 0;
}

std::optional<Deadline> deadline_of_socket(Machine& machine, const Descriptor& copy, bool sends) {
  timeval timeout{};
  socklen_t size = sizeof timeout;
  getsockopt(copy.get(), SOL_SOCKET, sends ? SO_SNDTIMEO : SO_RCVTIMEO, &timeout, &size);
  return timerisset(&timeout)
             ? std::optional{machine.clock.after(time_from(timeout).value_or(Time{}))}
             : std::nullopt;
}

void stamp_message(Machine& machine, const Thread& thread, Address header) {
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
    if (type == SO_TIMESTAMP_OLD || type == SO_TIMESTAMP_NEW) {
      thread.write(data, timeval_of(machine.clock.date()));
    } else if (type == SO_TIMESTAMPNS_OLD || type == SO_TIMESTAMPNS_NEW ||
               type == SO_TIMESTAMPING_OLD || type == SO_TIMESTAMPING_NEW) {
      thread.write(data, timespec_of(machine.clock.date()));
    }
  }
}

void add_socket_calls(CallTable& table) {
  table.handle({SYS_bind}, on_bind);
  table.handle({SYS_listen}, on_listen);
  table.handle({SYS_connect}, on_connect);
  table.handle({SYS_setsockopt}, on_setsockopt);
  table.handle({SYS_getsockopt}, on_getsockopt);
}

} // namespace covey
