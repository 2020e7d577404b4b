#include "studies/hunt/ending.hpp"

#include <algorithm>

namespace covey {
namespace {

Ending::Kind kind_of(Failing failing) {
  constexpr std::array kinds{Ending::Kind::broken, Ending::Kind::crash, Ending::Kind::hang};
  return kinds.at(static_cast<std::size_t>(failing));
}

/// An error's wording, without the numbers and the quotes that vary from run to run.
std::string gist(std::string reason) {
  reason.erase(std::min(reason.find_first_of("\n\""), reason.size()));
  std::erase_if(reason, [](unsigned char letter) { return std::isalpha(letter) == 0; });
  return reason.substr(0, reason.find("Its"));
}

} // namespace

bool Ending::resembles(const Ending& other) const {
  return name() == other.name() &&
         (kind != Kind::crash || gist(reason.str()) == gist(other.reason.str()));
}

bool Ending::repeats(const Ending& other) const {
  return resembles(other) && step == other.step && digest.str() == other.digest.str();
}

std::string Ending::name() const {
  constexpr std::array names{"passed", "violation", "step_limit", "crash", "hang", "broken"};
  return kind == Kind::violation ? expectation.str() : names.at(static_cast<std::size_t>(kind));
}

Ending ending_of(const World& world) {
  const Verdict& verdict = world.verdict();
  Ending ending{.step = world.frame().step, .reason = verdict.reason};
  if (verdict.violation) {
    ending.kind = Ending::Kind::violation;
    ending.expectation = verdict.violation->expectation;
    ending.agent = verdict.violation->agent;
  } else if (verdict.outcome == Outcome::step_limit) {
    ending.kind = Ending::Kind::step_limit;
  } else if (verdict.failing) {
    ending.kind = kind_of(*verdict.failing);
  } else if (!is_success(verdict.outcome)) {
    ending.kind = Ending::Kind::broken;
  }
  return ending;
}

Ending ending_of(const Sandbox::Casualty& casualty) {
  return {.kind = kind_of(casualty.failing),
          .fatal = true,
          .step = casualty.step,
          .agent = casualty.agent,
          .reason = casualty.reason};
}

} // namespace covey
