#include "backends/containers/docker.hpp"

#include <cstring>

#include <sys/mman.h>
#include <unistd.h>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/core.h>

#include "model/limits.hpp"
#include "process/child_process.hpp"
#include "util/descriptors.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// A file in memory, which a child can fill without anyone reading along.
class Capture {
public:
  int descriptor() const { return file_.get(); }

  std::string text() const {
    const off_t size = std::clamp<off_t>(lseek(descriptor(), 0, SEEK_END), 0, limits::log_bytes);
    std::string bytes(static_cast<std::size_t>(size), '\0');
    bytes.resize(static_cast<std::size_t>(
        std::max<ssize_t>(pread(descriptor(), bytes.data(), bytes.size(), 0), 0)));
    return bytes;
  }

private:
  Descriptor file_{memfd_create("docker", MFD_CLOEXEC)};
};

} // namespace

DockerReply try_docker(Words words, Words environment) {
  words.insert(words.begin(), "docker");
  const Capture in;
  const Capture out;
  const Capture err;
  ChildEnd end;
  try {
    end = ChildProcess{{words},
                       {{in.descriptor(), out.descriptor(), err.descriptor()},
                        std::move(environment)}}
              .wait();
  } catch (const std::system_error& error) {
    throw RunError(
        fmt::format("cannot run `docker`: {}; install Docker, or use --backend processes",
                    error.code().message()));
  }
  DockerReply reply{end.exited && end.number == 0, out.text(), err.text()};
  reply.complaint.erase(reply.complaint.find_last_not_of('\n') + 1);
  return reply;
}

Words docker(const Words& words, Words environment) {
  const DockerReply reply = try_docker(words, std::move(environment));
  if (!reply.ok) {
    throw RunError(fmt::format("`docker {}` failed: {}", words.front(),
                               reply.complaint.substr(0, reply.complaint.find("\n\n"))));
  }
  const std::vector<std::string_view> lines = split(reply.out, '\n');
  return {lines.begin(), lines.end()};
}

void require_engine() {
  if (const DockerReply reply = try_docker({"version", "--format", "{{.Server.Version}}"});
      !reply.ok) {
    throw RunError(
        fmt::format("no Docker engine answers ({}); start it and check that you may use it, "
                    "or use --backend processes",
                    reply.complaint));
  }
}

bool require_image(const std::string& image, bool coveys_own) {
  const DockerReply reply = try_docker({"image", "inspect", "--format", "{{json .Config}}", image});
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
