#include "double_vote.hpp"
#include "forgotten_fence.hpp"
#include "late_award.hpp"
#include "reused_view.hpp"
#include "stale_promise.hpp"
#include "stale_release.hpp"
#include "two_phase_commit.hpp"

namespace {

using Verdict = std::optional<covey::Complaint>;

/// 0 if the agent lacks the var.
std::int64_t var_of(const covey::AgentView& agent, const char* name) {
  const auto found = agent.vars.find(name);
  return found == agent.vars.end() ? 0 : found->second.whole();
}

using Clash = bool (*)(const covey::AgentView&, const covey::AgentView&, covey::Step);

void forbid(const char* name, const char* reason, Clash clash) {
  covey::add_invariant(name, [=](const covey::Swarm& swarm) -> Verdict {
    for (const covey::AgentView& a : swarm.agents) {
      for (const covey::AgentView& b : swarm.agents) {
        if (a.id != b.id && clash(a, b, swarm.step)) {
          return covey::Complaint{reason, {a.id, b.id}};
        }
      }
    }
    return std::nullopt;
  });
}

} // namespace

int main(int argc, char** argv) {
  const Params broken{{"mended", false}};
  covey::add_controller<DoubleVote>("double_vote", broken);
  covey::add_controller<ForgottenFence>("forgotten_fence", broken);
  covey::add_controller<LateAward>("late_award", broken);
  covey::add_controller<ReusedView>("reused_view", broken);
  covey::add_controller<StalePromise>("stale_promise", broken);
  covey::add_controller<StaleRelease>("stale_release", broken);
  covey::add_controller<TwoPhaseCommit<false>>("unlogged_vote", broken);
  covey::add_controller<TwoPhaseCommit<true>>("unlogged_commit", broken);
  forbid("one_decision", "two agents have decided differently", [](auto& a, auto& b, covey::Step) {
    return var_of(a, "decision") > var_of(b, "decision") && var_of(b, "decision") != 0;
  });
  forbid("one_holder", "two agents hold the lease", [](auto& a, auto& b, covey::Step step) {
    return std::min(var_of(a, "holds_until"), var_of(b, "holds_until")) > step;
  });
  forbid("one_view", "one view has two lists of members", [](auto& a, auto& b, covey::Step) {
    return var_of(a, "view") != 0 && var_of(a, "view") == var_of(b, "view") &&
           var_of(a, "members") != var_of(b, "members");
  });
  forbid("fence_holds", "the old writer got through the fence", [](auto& a, auto& b, covey::Step) {
    return var_of(a, "in_charge_since") != 0 && var_of(b, "written") > var_of(a, "in_charge_since");
  });
  return covey::run_program(argc, argv);
}
