#include "model/world/line_joiner.hpp"

namespace covey {

void LineJoiner::add(const ProgramEvent& event, std::vector<ProgramEvent>& out) {
  if (event.kind != ProgramEvent::Kind::output && event.kind != ProgramEvent::Kind::crash &&
      event.kind != ProgramEvent::Kind::output_limit && !event.is_exit()) {
    out.push_back(event);
    return;
  }
  if (event.kind != ProgramEvent::Kind::output) {
    for (auto line = unfinished_.lower_bound({event.agent, 0});
         line != unfinished_.end() && line->first.first == event.agent;) {
      if (event.is_exit() && line->first.second != event.process) {
        ++line;
      } else {
        out.push_back(std::move(unfinished_.extract(line++).mapped()));
      }
    }
    out.push_back(event);
    return;
  }
  const std::pair source{event.agent, event.process};
  for (std::string_view rest = event.text; !rest.empty();) {
    ProgramEvent& line = unfinished_[source];
    std::tie(line.time, line.agent, line.process) =
        std::tie(event.time, event.agent, event.process);
    const std::size_t taken =
        std::min({rest.find('\n'), rest.size(), limits::line_bytes - line.text.size()});
    line.text += rest.substr(0, taken);
    rest.remove_prefix(taken);
    if (!rest.empty()) {
      rest.remove_prefix(rest.front() == '\n' ? 1 : 0);
      out.push_back(std::move(unfinished_.extract(source).mapped()));
    }
  }
}

void LineJoiner::finish(std::vector<ProgramEvent>& out) {
  for (auto& [source, line] : std::exchange(unfinished_, {})) {
    out.push_back(std::move(line));
  }
}

} // namespace covey
