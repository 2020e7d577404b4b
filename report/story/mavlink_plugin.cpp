#include "report/story/mavlink_plugin.hpp"

#include "model/link/frame_headers.hpp"
#include <fmt/format.h>
#include <set>
#include <sys/mman.h>
#include <unistd.h>

namespace covey {
namespace {

constexpr const char* mavlink_generator = R"(
import sys
del sys.path[0]
import contextlib, pathlib, tempfile, pymavlink
from pymavlink.generator import mavgen
dialect = pathlib.Path(pymavlink.__file__).parent / "dialects/v20/ardupilotmega.xml"
with tempfile.TemporaryDirectory() as folder:
    with contextlib.redirect_stdout(sys.stderr):
        mavgen.mavgen(mavgen.Opts(folder + "/p.lua", "2.0", "WLua", validate=False), [str(dialect)])
    sys.stdout.buffer.write(pathlib.Path(folder, "p.lua").read_bytes())
)";

/// Whether it is whole packets, by their marks and lengths.
bool looks_like_mavlink(std::string_view bytes) {
  std::size_t at = 0;
  while (at + 2 < bytes.size() && (bytes[at] == '\xfd' || bytes[at] == '\xfe')) {
    const std::size_t wrapping = bytes[at] == '\xfe' ? 8 : (bytes[at + 2] & 1) != 0 ? 25 : 12;
    at += wrapping + static_cast<unsigned char>(bytes[at + 1]);
  }
  return at > 0 && at == bytes.size();
}

} // namespace

MavlinkPlugin::MavlinkPlugin(std::span<const SentFrame> frames, std::span<const FrameWords> words) {
  constexpr std::size_t most_ports = 200;
  std::set<std::string> ports;
  for (std::size_t index = 0; index < frames.size() && ports.size() < most_ports; ++index) {
    if (const FrameHeaders headers{frames[index].bytes};
        !words[index].is_dissected && looks_like_mavlink(headers.content())) {
      ports.insert(fmt::format("{}.port=={},mavlink_proto",
                               headers.protocol == FrameHeaders::tcp ? "tcp" : "udp",
                               headers.service_port().value_or(headers.destination_port)));
    }
  }
  if (ports.empty()) {
    return;
  }
  const CommandReply reply = try_captured({"python3", "-c", mavlink_generator});
  script_.reset(memfd_create("plugin", MFD_CLOEXEC));
  if (!reply.ok ||
      write(script_.get(), reply.out.data(), reply.out.size()) != std::ssize(reply.out)) {
    problem_ = "For the names of MAVLink's messages, install pymavlink for the python3 on PATH, "
               "and run this again.";
    return;
  }
  options_ = {"-X", fmt::format("lua_script:/proc/{}/fd/{}", getpid(), script_.get())};
  for (const std::string& port : ports) {
    options_.insert(options_.end(), {"-d", port});
  }
}

} // namespace covey
