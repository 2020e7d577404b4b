#include "backends/containers/docker.hpp"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/core.h>

#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {

CommandReply try_docker(Words words, Words environment) try {
  words.insert(words.begin(), "docker");
  return run_captured(words, std::move(environment));
} catch (const std::system_error& error) {
  throw RunError(fmt::format("cannot run `docker`: {}; install Docker, or use --backend processes",
                             error.code().message()));
}

Words docker(const Words& words, Words environment) {
  const CommandReply reply = try_docker(words, std::move(environment));
  if (!reply.ok) {
    throw RunError(fmt::format("`docker {}` failed: {}", words.front(),
                               reply.complaint.substr(0, reply.complaint.find("\n\n"))));
  }
  const std::vector<std::string_view> lines = split(reply.out, '\n');
  return {lines.begin(), lines.end()};
}

void require_engine() {
  if (const CommandReply reply = try_docker({"version", "--format", "{{.Server.Version}}"});
      !reply.ok) {
    throw RunError(
        fmt::format("no Docker engine answers ({}); start it and check that you may use it, "
                    "or use --backend processes",
                    reply.complaint));
  }
}

bool require_image(const std::string& image, bool coveys_own) {
  const CommandReply reply =
      try_docker({"image", "inspect", "--format", "{{json .Config}}", image});
  if (!reply.ok) {
    throw RunError(fmt::format(
        "there is no image \"{0}\" here; {1}", image,
        coveys_own ? "build it with `./dev image` in Covey's source, or name another with --image"
                   : "build it, or fetch it with `docker pull " + image + "`"));
  }
  return reply.out.find(R"("Entrypoint":[")") != std::string::npos;
}

// The value is a CSV record.
std::string bind_mount(const std::string& folder, const std::string& target, bool writable) {
  return fmt::format(R"(type=bind,"source={}",target={}{})",
                     boost::replace_all_copy(folder, "\"", "\"\""), target,
                     writable ? "" : ",readonly");
}

} // namespace covey
