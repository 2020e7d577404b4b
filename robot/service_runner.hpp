#pragma once

#include <functional>

#include "model/programs.hpp"
#include "proto/robot.pb.h"

namespace covey {

/// Does for a service of one robot what Docker's engine would: starts it, checks its health, and
/// starts it again. It acts only at the start of a step, so alike in both clocks.
class ServiceRunner {
public:
  /// Where its orders and events go.
  struct Outlets {
    std::function<void(pb::RobotOrder)> order;
    std::function<void(Time, std::uint32_t process, ProgramEvent::Kind, std::string)> tell;
  };

  /// `service` must outlive this. It serves one life of the robot.
  ServiceRunner(const pb::Service& service, std::uint32_t index, Outlets outlets)
      : service_(service), index_(index), outlets_(std::move(outlets)) {}

  void begin_step(Time now, bool is_held);

  /// Of its program or its health check.
  void take_exit(const pb::RobotEvent::Exit& exit, Time time);
  void take_check_output(std::string_view text);

private:
  void start(std::uint32_t process,
             const google::protobuf::RepeatedPtrField<std::string>& command) const;
  void stop(bool only_check) const;
  void take_check(bool has_passed, const std::string& how, Time time);
  void plan_check(Time now);
  bool is_in_start_period(Time time) const;
  void tell(Time time, ProgramEvent::Kind kind, std::string text) const;

  const pb::Service& service_;
  std::uint32_t index_;
  Outlets outlets_;
  std::optional<Time> start_at_ = Time{};
  std::optional<Time> started_; ///< None unless it runs.
  bool has_leftovers_ = false;
  Time delay_{};
  std::uint32_t restarts_ = 0;
  Time check_at_ = Time::max();
  bool is_checking_ = false;           ///< Until the check's process has ended.
  std::optional<Time> check_deadline_; ///< None once that check no longer counts.
  std::string check_output_;
  std::uint32_t failed_checks_ = 0;
  std::optional<bool> is_healthy_;
};

} // namespace covey
