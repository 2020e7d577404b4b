#include "robot/tracer/calls/linger.hpp"

#include <sys/socket.h>

#include "robot/tracer/network/interfaces.hpp"
#include "robot/tracer/network/tcp_sockets.hpp"

namespace covey {
namespace {

/// 0 if its `close` does not wait.
int seconds_to_linger(const OpenFile& socket) {
  linger setting{};
  socklen_t size = sizeof setting;
  getsockopt(socket.get(), SOL_SOCKET, SO_LINGER, &setting, &size);
  return socket.is_tcp() && setting.l_onoff == 0 ? setting.l_linger : 0;
}

} // namespace

Decision set_linger(Guest& guest, Thread& thread, Call& call, const OpenFile& socket) {
  const std::optional<linger> wanted = thread.read<linger>(call[3]);
  if (!wanted || call.integer(4) < static_cast<int>(sizeof(linger))) {
    return Decision::run();
  }
  const int seconds = wanted->l_onoff == 0   ? 0
                      : wanted->l_linger < 0 ? std::numeric_limits<int>::max()
                                             : wanted->l_linger;
  guest.sockets.may_linger = guest.sockets.may_linger || seconds > 0;
  const bool resets = wanted->l_onoff != 0 && seconds == 0;
  for (const linger setting : {linger{1, seconds}, linger{resets ? 1 : 0, 0}}) {
    setsockopt(socket.get(), SOL_SOCKET, SO_LINGER, &setting, sizeof setting);
  }
  return Decision::answer(0);
}

Decision get_linger(const Thread& thread, const Call& call) {
  return Decision::run(on_success([&](long) {
    if (thread.read<socklen_t>(call[4]) == sizeof(linger) &&
        thread.read<linger>(call[3]).value_or(linger{}).l_linger != 0) {
      thread.write(call[3], 1);
    }
  }));
}

bool is_lingering_close(Guest& guest, const Thread& thread, const Registers& registers) {
  if (!guest.sockets.may_linger || registers.call_number() != SYS_close) {
    return false;
  }
  if (thread.call && thread.call->number == SYS_close) {
    return true;
  }
  const SharedFile file =
      guest.descriptors.find(thread, static_cast<int>(registers.arguments()[0]));
  return file && seconds_to_linger(*file) > 0;
}

// As on Linux, the descriptor is gone before the wait, and a signal only cuts that short.
Decision on_lingering_close(Guest& guest, Thread& thread, Call& call) {
  std::map<pid_t, TcpConnections::Key>& closing = guest.sockets.closing;
  if (call.was_tried) {
    if (closing.contains(thread.id) && !guest.clock.has_passed(call.deadline)) {
      return Decision::wait_for({.until = call.deadline}).for_free();
    }
    closing.erase(thread.id);
    return Decision::answer(0).for_free();
  }
  closing.erase(thread.id);
  const SharedFile socket = guest.file_at(thread, 0);
  if (!socket) { // Another thread has closed it since.
    return Decision::run().for_free();
  }
  const std::optional<TcpConnections::Key> key = connection_of(*socket);
  call.deadline = guest.clock.after(std::chrono::seconds{seconds_to_linger(*socket)});
  guest.descriptors.forget(static_cast<unsigned>(call[0]), static_cast<unsigned>(call[0]));
  return Decision::run([&, key, id = socket->id](long result) -> std::optional<long> {
           DescriptorHint none;
           if (!key || guest.descriptors.search(guest.threads, none, [&](const OpenFile& other) {
                 return other.id == id;
               })) {
             return result;
           }
           guest.sockets.closing[thread.id] = *key;
           call.was_tried = call.ends_well_at_signal = true;
           return std::nullopt;
         })
      .for_free();
}

void end_lingering(Guest& guest) {
  std::erase_if(guest.sockets.closing, [&](const auto& entry) {
    if (guest.interfaces->connections().has_yet_to_deliver(entry.second)) {
      return false;
    }
    if (Thread* thread = guest.threads.find(entry.first);
        thread != nullptr && thread->call && thread->call->number == SYS_close) {
      thread->end_wait();
    }
    return true;
  });
}

} // namespace covey
