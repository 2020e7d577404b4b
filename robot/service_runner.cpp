#include "robot/service_runner.hpp"

#include <fmt/core.h>

#include "util/durations.hpp"
#include "util/text.hpp"

namespace covey {

void ServiceRunner::start(std::uint32_t process,
                          const google::protobuf::RepeatedPtrField<std::string>& command) const {
  pb::RobotOrder order;
  order.mutable_start()->set_process(process);
  order.mutable_start()->set_service(index_);
  order.mutable_start()->set_is_restart(restarts_ > 0 && !is_health_check(process));
  *order.mutable_start()->mutable_command() = command;
  outlets_.order(std::move(order));
}

void ServiceRunner::stop(bool only_check) const {
  pb::RobotOrder order;
  order.mutable_stop()->set_service(index_);
  order.mutable_stop()->set_only_check(only_check);
  outlets_.order(std::move(order));
}

void ServiceRunner::tell(Time time, ProgramEvent::Kind kind, std::string text) const {
  outlets_.tell(time, process_of_service(index_), kind, std::move(text));
}

void ServiceRunner::begin_step(Time now, bool is_held) {
  if (has_leftovers_) { // As when a container ends.
    has_leftovers_ = false;
    stop(false);
  }
  if (start_at_ && *start_at_ <= now && !is_held) {
    start_at_.reset();
    started_ = now;
    failed_checks_ = 0;
    is_healthy_.reset();
    start(process_of_service(index_), service_.command());
    if (service_.is_of_compose()) {
      tell(now, ProgramEvent::Kind::started, restarts_ == 0 ? "started" : "started again");
    }
    plan_check(now);
  }
  if (check_deadline_ && *check_deadline_ <= now) {
    stop(true);
    take_check(false, "took longer than " + time_text(Time{service_.health().timeout_ns()}), now);
  }
  if (started_ && check_at_ <= now && !is_checking_) {
    is_checking_ = true;
    check_deadline_ = now + Time{service_.health().timeout_ns()};
    check_output_.clear();
    start(first_check_process + index_, service_.health().command());
  }
}

bool ServiceRunner::is_in_start_period(Time time) const {
  return !is_healthy_ && time - started_.value_or(time) < Time{service_.health().start_period_ns()};
}

void ServiceRunner::plan_check(Time now) {
  const pb::Service::Health& health = service_.health();
  check_at_ =
      health.command().empty()
          ? Time::max()
          : now + Time{is_in_start_period(now) ? health.start_interval_ns() : health.interval_ns()};
}

void ServiceRunner::take_check_output(std::string_view text) {
  constexpr std::size_t most = 200;
  check_output_ += text.substr(0, most - check_output_.size());
}

void ServiceRunner::take_check(bool has_passed, const std::string& how, Time time) {
  check_deadline_.reset();
  failed_checks_ = has_passed || is_in_start_period(time) ? 0 : failed_checks_ + 1;
  if (has_passed && is_healthy_ != true) {
    is_healthy_ = true;
    tell(time, ProgramEvent::Kind::healthy, "is healthy");
  } else if (failed_checks_ == service_.health().retries()) {
    is_healthy_ = false;
    const std::string_view line =
        std::string_view{check_output_}.substr(0, check_output_.find('\n'));
    tell(time, ProgramEvent::Kind::unhealthy,
         fmt::format("is unhealthy: its check {}{}{}", how,
                     line.empty() ? "" : ", and printed: ", line));
  }
  plan_check(time);
}

void ServiceRunner::take_exit(const pb::RobotEvent::Exit& exit, Time time) {
  using namespace std::chrono_literals;
  using Kind = ProgramEvent::Kind;
  if (is_health_check(exit.process())) {
    is_checking_ = false;
    if (check_deadline_) {
      take_check(exit.succeeded(), exit.how(), time);
    }
    return;
  }
  const Time lasted = time - std::exchange(started_, std::nullopt).value_or(time);
  check_deadline_.reset();
  has_leftovers_ = service_.is_of_compose();
  const bool restarts = service_.restart() == pb::Service::ALWAYS ||
                        (service_.restart() == pb::Service::ON_FAILURE && !exit.succeeded() &&
                         (service_.most_restarts() == 0 || restarts_ < service_.most_restarts()));
  if (!restarts || exit.succeeded() || exit.was_killed()) {
    tell(time, exit.succeeded() ? Kind::success : Kind::failure, exit.how());
  } else {
    tell(time, Kind::retrying, exit.how());
  }
  if (restarts) { // As Docker's engine does.
    ++restarts_;
    delay_ = lasted >= 10s || delay_ == Time{} ? 100ms : std::min<Time>(2 * delay_, 1min);
    start_at_ = time + delay_;
  }
}

} // namespace covey
