#include "network/key_refusals.hpp"

#include <fmt/core.h>

namespace covey {

using namespace std::chrono_literals;

KeyRefusals::KeyRefusals(Socket& socket, std::string clients, bool has_key,
                         std::function<void(const std::string&)> on_note)
    : monitor_(socket, ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL |
                           ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL),
      text_(has_key ? fmt::format("refused a connection with a wrong key, or with none; give {} "
                                  "the same --keys as this run",
                                  clients)
                    : fmt::format("refused a connection that may have come with a key; this run "
                                  "has no --keys, so give {} none",
                                  clients)),
      on_note_(std::move(on_note)) {}

void KeyRefusals::report() {
  const auto now = std::chrono::steady_clock::now();
  if (now < next_look_) {
    return;
  }
  next_look_ = now + 50ms;
  while (const std::optional<int> event = monitor_.next()) {
    if (now >= next_note_) {
      next_note_ = now + 10s;
      // A client that sees the mismatch first just hangs up, as a port scan would.
      on_note_((event == ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL ? "may have " : "") + text_);
    }
  }
}

} // namespace covey
