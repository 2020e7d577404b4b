#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "model/faults/fault.hpp"
#include "model/networks/topology.hpp"
#include "network/socket.hpp"
#include "network/step_codec.hpp"

namespace covey {

/// A worker that has joined, as the world knows it.
struct WorkerRecord {
  WorkerId first = 0;
  std::uint32_t count = 0;
  std::string identity; ///< Its address on the world's socket.
  std::string endpoint; ///< Its address for other workers.
  std::uint32_t life = 0;
  std::string seal;

  std::optional<std::uint32_t> plan_revision; ///< Of the faults that it was last sent.
  std::shared_ptr<const Topology> topology;   ///< Likewise.
  std::optional<Step> owes;                   ///< The step of the order that it is to answer.
  std::vector<AgentId> starting;              ///< That order's agents, if it is a boot.
  std::optional<Step> answered;               ///< The last turn that it answered,
  std::optional<Step> answered_at;            ///< and the step at which that answer came.

  bool disconnected = false;
  std::int64_t silent_ticks = 0;
  std::uint32_t unanswered_probes = 0;
  std::vector<WorkerId> waits_for; ///< As it last answered a probe.

  /// Notes a connection that has closed.
  void send(Socket& socket, const pb::ToWorker& frame, std::string_view first_parts = {}) {
    disconnected = !socket.send(first_parts, frame, identity) || disconnected;
  }

  AgentRange agents() const { return {first, first + count - 1}; }
};

/// "agent 3", "agents 1..5" or "agents 1, 4..6", for numbers in rising order.
std::string name_agents(std::span<const AgentId> ids);

/// Which worker hosts which agents.
class WorkerRegistry {
public:
  /// `needs_program` says, by agent number - 1, whose controller a worker must bring.
  explicit WorkerRegistry(std::vector<bool> needs_program)
      : needs_program_(std::move(needs_program)), hosts_(needs_program_.size()),
        vacant_(hosts_.size()) {}

  /// Gives a worker its agents. Throws `InputError`, with the reason for the worker, if it cannot.
  WorkerRecord& admit(const pb::Join& join, const std::string& identity, const std::string& host);

  /// It has been sent an order of that step, or has answered it.
  void expect_report(WorkerRecord& member, Step step);
  void note_report(WorkerRecord& member);

  /// Whether no agent waits for a worker, and no report is owed.
  bool all_answered() const { return reports_owed_ == 0 && full(); }

  /// Forgets a worker that was killed, if it has joined. Its agents wait for no one until `recall`.
  void suspend(WorkerId worker);

  /// Whether an agent's worker was suspended. If so, the agent now waits for a new one.
  bool recall(AgentId id);

  /// Whether a frame's sender is a suspended worker, whose last frames may still be under way.
  bool has_left(const std::string& identity) const { return by_identity_.contains(identity); }

  /// The worker of that agent, or of any for 0, if it is gone; otherwise 0.
  WorkerId lost_worker(AgentId id) const;

  WorkerRecord* find(const std::string& identity);
  const WorkerRecord* find(WorkerId worker) const;
  std::map<WorkerId, WorkerRecord>& members() { return members_; }
  const std::map<WorkerId, WorkerRecord>& members() const { return members_; }

  /// Each agent's worker, by agent number - 1; 0 while it waits for one.
  std::span<const WorkerId> hosts() const { return hosts_; }

  /// Whether no agent waits for a worker.
  bool full() const { return vacant_ == 0; }

  /// The agents that do.
  std::vector<AgentId> vacancies() const;

private:
  AgentId find_room(const pb::Join& join) const;

  /// The first of enough free agents in a row, all of the given need if there is one; or 0.
  AgentId find_row(const pb::Join& join, std::optional<bool> needs_program) const;

  std::vector<bool> needs_program_;

  std::vector<WorkerId> hosts_;
  std::size_t vacant_;
  std::map<WorkerId, WorkerRecord> members_;
  std::unordered_map<std::string, WorkerRecord*> by_identity_; ///< Null for one that has left.
  std::uint32_t lives_ = 0;
  std::size_t reports_owed_ = 0;
};

} // namespace covey
