#pragma once

#include <memory>

#include "proto/robot.pb.h"
#include "robot/tracer/snapshot/player.hpp"
#include "robot/tracer/snapshot/recorder.hpp"

namespace covey {

/// Takes snapshots of one life of a robot, and restores one. A snapshot is the tape, and an image
/// of each process. All throws `RunError`.
class Snapshots {
public:
  /// `guest` must outlive this.
  explicit Snapshots(Guest& guest) : guest_(guest), recorder_(guest, shared_files_) {}

  /// It must come before the first program starts.
  void begin_recording();
  void stop_recording();

  /// Between two advances. It gives a file, or none if a later moment is better. Throws `Obstacle`.
  Descriptor take();

  /// In place of `begin_recording`. `obey` gets each order that this life has once had.
  void restore(const pb::RobotOrder::Restore& order, const Descriptor& file,
               const std::function<void(const pb::RobotOrder&)>& obey);

  /// For those that leave while the tape is on. False if the worker has had them already.
  bool take_events(const pb::RobotEvents& events);
  /// Throws `Obstacle` unless they have been the same as when the tape was recorded.
  void check_events() const;

  /// How the filter of a program that starts now differs from the usual one.
  bool stops_changes() const { return stops_changes_; }
  bool has_puppets() const { return player_ != nullptr; }

  Recorder& recorder() { return recorder_; }
  Player& player() { return *player_; }

private:
  void restore_processes(std::string_view bytes, std::string_view pages);

  Guest& guest_;
  SharedFiles shared_files_;
  Recorder recorder_;
  std::unique_ptr<Player> player_;
  std::uint64_t events_hash_ = 0;
  bool stops_changes_ = false;
};

} // namespace covey
