#include "model/world/notice_checker.hpp"

#include "util/numbers.hpp"
#include <algorithm>

namespace covey {

NoticeChecker::NoticeChecker(const Scenario& scenario, const Notice& rule, Step slack)
    : scenario_(scenario), rule_(rule), names_(scenario.names()), found_(rule.found),
      lost_(rule.lost), patience_(rule.within.whole_steps() + slack),
      robots_(scenario.agent_count(), {.excused_until = patience_}) {}

void NoticeChecker::take_line(const ProgramEvent& line) {
  // "disconnected from" also matches "connected from".
  const std::optional<std::string> lost = lost_.capture_in(line.text);
  const std::optional<std::string> name = lost ? lost : found_.capture_in(line.text);
  if (!name) {
    return;
  }
  const AgentId peer = rule_.peer.empty() ? peer_named(*name) : rule_.peer.front().first;
  if (peer == 0 && nameless_line_.empty()) {
    nameless_line_ = line.text;
  }
  std::map<AgentId, Belief>& beliefs = robots_[line.agent - 1].beliefs;
  if (peer == 0 || peer == line.agent || (lost && !beliefs.contains(peer))) {
    return;
  }
  Belief& belief = beliefs[peer];
  next_look_ = !lost && !belief.is_there ? 0 : next_look_;
  belief = {line, peer, !lost};
  has_found_ = true;
}

// ROS allows no hyphen in a name.
AgentId NoticeChecker::peer_named(std::string name) const {
  if (parse_whole(name)) {
    name = "agent-" + name;
  } else if (const std::size_t last = name.rfind('_');
             last != std::string::npos && !names_.find(name)) {
    name[last] = '-';
  }
  const std::optional<AgentRange> named = names_.find(name);
  return named && named->first == named->last && named->first <= robots_.size() &&
                 scenario_.is_robot(named->first)
             ? named->first
             : 0;
}

void NoticeChecker::take_frames(AgentId receiver, std::span<const AgentId> senders, Step step) {
  for (const AgentId sender : senders) {
    robots_[receiver - 1].hears_until[sender] = step + 1 + patience_;
    next_look_ = std::min(next_look_, step + 1 + patience_);
  }
}

std::vector<NoticeChecker::Belief> NoticeChecker::of_cut_off_peers(const Snapshot& snapshot) {
  const Step now = snapshot.step;
  for (std::size_t i = 0; i < robots_.size(); ++i) {
    if (snapshot.status[i] != Status::running) {
      robots_[i].excused_until = now + 1 + patience_;
      next_look_ = std::min(next_look_, robots_[i].excused_until);
    }
    if (!snapshot.up(i)) {
      robots_[i].beliefs.clear();
    }
  }
  if (now < next_look_) {
    return {};
  }
  next_look_ = never;
  for (Robot& robot : robots_) {
    std::erase_if(robot.hears_until, [&](const auto& link) { return link.second <= now; });
    for (const auto& [sender, until] : robot.hears_until) {
      next_look_ = std::min(next_look_, until);
    }
    next_look_ = std::min(next_look_, robot.excused_until > now ? robot.excused_until : never);
  }
  std::vector<Belief> beliefs;
  for (AgentId id = 1; id <= robots_.size(); ++id) {
    const Robot& robot = robots_[id - 1];
    if (robot.beliefs.empty() || robot.excused_until > now) {
      continue;
    }
    const std::vector<bool> reaches = who_reaches(id);
    for (const auto& [peer, belief] : robot.beliefs) {
      if (!reaches[peer - 1]) {
        beliefs.push_back(belief);
      }
    }
  }
  return beliefs;
}

// A broker or a router may pass on the news, so any chain of live links will do.
std::vector<bool> NoticeChecker::who_reaches(AgentId id) const {
  std::vector<bool> reaches(robots_.size());
  for (std::vector open{id}; !open.empty();) {
    const Robot& receiver = robots_[open.back() - 1];
    open.pop_back();
    for (const auto& [sender, until] : receiver.hears_until) {
      if (!reaches[sender - 1]) {
        reaches[sender - 1] = true;
        open.push_back(sender);
      }
    }
  }
  return reaches;
}

} // namespace covey
