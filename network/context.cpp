#include "network/context.hpp"

#include <array>
#include <csignal>
#include <iterator>
#include <thread>
#include <vector>

#include <zmq_addon.hpp>

namespace covey {
namespace {

constexpr int most_sockets = 16'384;

/// Answers one request of https://rfc.zeromq.org/spec/27/.
void authenticate_client(zmq::socket_t& socket) {
  enum Part : std::uint8_t {
    version,
    request_id,
    domain,
    address,
    identity,
    mechanism,
    key,
    count
  };
  constexpr std::size_t key_bytes = 32;
  std::vector<zmq::message_t> parts;
  if (!zmq::recv_multipart(socket, std::back_inserter(parts))) {
    return;
  }
  std::array<char, 41> client{};
  const bool admitted =
      parts.size() == count && parts[mechanism].to_string_view() == "CURVE" &&
      parts[key].size() == key_bytes &&
      zmq_z85_encode(client.data(), parts[key].data<std::uint8_t>(), key_bytes) != nullptr &&
      parts[domain].to_string_view() == client.data();
  const std::string_view status = admitted ? "200" : "400";
  const zmq::const_buffer nothing;
  zmq::send_multipart(socket, std::array{zmq::str_buffer("1.0"),
                                         zmq::buffer(parts.at(request_id).to_string_view()),
                                         zmq::buffer(status), nothing, nothing, nothing});
}

class GuardedContext {
public:
  GuardedContext() {
    zmq::socket_t socket{context, zmq::socket_type::rep};
    socket.set(zmq::sockopt::linger, 0);
    socket.bind("inproc://zeromq.zap.01");
    handler_ = std::thread{[socket = std::move(socket)]() mutable {
      sigset_t all_signals; // One would end a wait as only the shutdown should.
      sigfillset(&all_signals);
      pthread_sigmask(SIG_BLOCK, &all_signals, nullptr);
      try {
        while (true) {
          authenticate_client(socket);
        }
      } catch (const zmq::error_t& error) {
        if (error.num() != ETERM) {
          std::terminate(); // Without its handler a socket would admit anyone.
        }
      }
    }};
  }

  GuardedContext(const GuardedContext&) = delete;
  GuardedContext& operator=(const GuardedContext&) = delete;

  ~GuardedContext() {
    context.shutdown();
    handler_.join();
  }

  zmq::context_t context{1, most_sockets};

private:
  std::thread handler_;
};

} // namespace

Context make_context(bool guarded) {
  if (!guarded) {
    return std::make_shared<zmq::context_t>(1, most_sockets);
  }
  const auto owner = std::make_shared<GuardedContext>();
  return {owner, &owner->context};
}

} // namespace covey
