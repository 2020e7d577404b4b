#pragma once

#include "network/worker/peer_exchange.hpp"
#include "network/worker/worker_context.hpp"

namespace covey {

/// What a worker brings whose agents stand for programs with sockets of their own.
class WorkerExtension : public ControllerSource {
public:
  /// In place of the one for the run's clock.
  virtual std::unique_ptr<PeerExchange> make_exchange(const PeerExchange::Parts& parts) = 0;

  /// `on_readable` is called whenever this descriptor has bytes.
  virtual int descriptor() const = 0;
  virtual void on_readable() = 0;
};

/// Joins a world and hosts agents until the run is over. Throws `InputError` if the world refuses
/// it, and `RunError` if the world never answers or is lost.
WorkerExit run_worker(const WorkerOptions& options);

/// The same with an extension, which then makes the controllers.
WorkerExit run_worker(WorkerContext& host, WorkerExtension* extension);

} // namespace covey
