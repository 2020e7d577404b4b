#pragma once

#include "model/world/world.hpp"
#include "network/world/watchdog.hpp"

namespace covey {

/// Answers the workers that ask to join: gives each its agents and its welcome, or refuses it.
class Admission {
public:
  using OnNote = std::function<void(const std::string&)>;

  /// The first four must outlive this. Workers `is_by_hand` if no launcher starts them.
  Admission(World& world, Socket& socket, WorkerRegistry& registry, Watchdog& watchdog,
            bool is_by_hand, OnNote on_note);

  /// Null if the worker was refused, and has been told why.
  WorkerRecord* admit(const pb::Join& join, const std::string& identity);

  /// The first turn has gone out.
  void note_start() { has_started_ = true; }
  bool has_started() const { return has_started_; }

  /// Until then, a worker that was started by hand may leave, and be started again.
  bool frees_places() const { return is_by_hand_ && !has_started_; }
  void free_lost_places();

private:
  /// Throws `InputError`, with the reason for the worker.
  WorkerRecord& find_place(const pb::Join& join, const std::string& identity);

  World& world_;
  Socket& socket_;
  WorkerRegistry& registry_;
  Watchdog& watchdog_;
  bool is_by_hand_;
  OnNote on_note_;
  std::uint64_t run_;
  bool has_started_ = false;
};

} // namespace covey
