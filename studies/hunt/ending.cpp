#include "studies/hunt/ending.hpp"

#include <algorithm>

#include "programs/child.hpp"

namespace covey {
namespace {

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
  } else if (verdict.controller_failed &&
             verdict.reason.find(Child::unstarted) == std::string::npos) {
    const bool silent = verdict.reason.find(Child::silent) != std::string::npos;
    ending.kind = silent ? Ending::Kind::hang : Ending::Kind::crash;
  } else if (!is_success(verdict.outcome)) {
    ending.kind = Ending::Kind::broken;
  }
  return ending;
}

} // namespace covey
