#pragma once

#include "model/scenario.hpp"
#include "model/world/run_observer.hpp"
#include "util/output_file.hpp"
#include <map>

namespace covey {

/// Writes what each robot sent and received as pcapng, with an interface for each of its links.
class PcapWriter final : public RunObserver {
public:
  /// Throws `InputError`. Writing throws `RunError`.
  PcapWriter(const std::string& path, const Scenario& scenario);

  MessageDetail wants_messages() const override { return MessageDetail::payloads; }
  void on_snapshot(const Snapshot& snapshot) override;

private:
  OutputFile file_;
  std::string blocks_; ///< Those not yet written.
  std::map<std::pair<AgentId, NetworkId>, std::uint32_t> interfaces_;
};

/// The parts of a capture that has only one interface, and no names.
std::string plain_capture_start();
std::string plain_capture_frame(Time time, std::string_view bytes);

} // namespace covey
