#include "process/agent_log.hpp"

#include <cstring>
#include <filesystem>

#include <sys/stat.h>

#include <fmt/core.h>

#include "model/limits.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {

AgentLog::AgentLog(const std::string& folder, const std::string& name, bool fresh,
                   std::streamoff most_bytes)
    : path_(folder.empty() ? "" : fmt::format("{}/{}.log", folder, name)), most_bytes_(most_bytes) {
  std::error_code ignored;
  if (fresh) {
    std::filesystem::remove(path_, ignored);
  }
}

AgentLog AgentLog::on_standard_error() {
  AgentLog log{"", "", false};
  log.passes_on_ = true;
  return log;
}

void AgentLog::add(std::string_view text) {
  if (passes_on_) {
    std::fwrite(text.data(), 1, text.size(), stderr);
    return;
  }
  constexpr std::size_t tail_bytes = 4096;
  tail_ += text;
  tail_.erase(0, tail_.size() - std::min(tail_.size(), tail_bytes));
  if (path_.empty()) {
    return;
  }
  if (!file_.is_open()) {
    mkdir(std::filesystem::path{path_}.parent_path().c_str(), S_IRWXU);
    file_.open(path_, std::ios::binary | std::ios::app | std::ios::ate);
  }
  if (file_.tellp() < most_bytes_ && file_ << text && file_.tellp() >= most_bytes_) {
    file_ << "\n[The log has reached its limit, and ends here.]\n";
  }
  if (!file_.flush()) {
    throw RunError(fmt::format("has a log that cannot be written, {}: {}; make room, or choose "
                               "another --logs",
                               path_, std::strerror(errno)));
  }
}

std::string AgentLog::tail_for_error() const {
  constexpr std::size_t most_lines = 8;
  const std::vector<std::string_view> lines = split(tail_, '\n');
  if (lines.empty()) {
    return {};
  }
  std::string text =
      fmt::format("\nThe end of its standard error{}:", path_.empty() ? "" : ", from " + path_);
  for (std::size_t i = lines.size() - std::min(lines.size(), most_lines); i < lines.size(); ++i) {
    text += "\n  " + printable(lines[i], 300);
  }
  return text;
}

} // namespace covey
