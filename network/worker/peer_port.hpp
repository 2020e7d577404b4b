#pragma once

#include <map>
#include <optional>
#include <string>

#include "network/socket.hpp"
#include "network/step_codec.hpp"

namespace covey {

/// A worker's sockets for peer messages: one that receives, and one that sends for each worker
/// that it has been in contact with.
class PeerPort {
public:
  /// Listens on `listen` and tells others `advertise`, or the host of `listen` if that is empty.
  /// Without `listen` only this process can reach it.
  PeerPort(Context context, const std::optional<Endpoint>& listen, const std::string& advertise,
           std::optional<CurveKey> key);

  /// The most descriptors that one process needs among that many workers: a socket and two
  /// connections for each, and some to spare.
  static constexpr std::size_t descriptors_for(std::size_t workers) { return 3 * workers + 48; }

  /// Where other workers connect.
  const std::string& endpoint() const { return endpoint_; }

  Socket& inbox() { return inbox_; }

  /// False if the worker is gone or far behind. Throws `RunError` if the route is of no use.
  bool send(const pb::Turn::Route& route, const pb::PeerBatch& head, std::string_view packets);

private:
  struct Outlet {
    std::uint32_t life = 0;
    Socket socket;
  };

  Socket connect(const std::string& endpoint) const;

  Context context_;
  std::optional<CurveKey> key_;
  Socket inbox_;
  std::string inproc_;
  std::string endpoint_;
  std::map<WorkerId, Outlet> outlets_;
};

} // namespace covey
