#include "trace/pcap_writer.hpp"

#include "model/link/addresses.hpp"

namespace covey {
namespace {

// The numbers are those of draft-ietf-opsawg-pcapng. A file may be in this machine's byte order.
constexpr std::string_view section_magic = "\x0A\x0D\x0D\x0A";
constexpr std::uint32_t section_block = 0x0A0D0D0A;
constexpr std::uint32_t interface_block = 1;
constexpr std::uint32_t packet_block = 6;

template <class... Numbers>
std::string pcap_bytes(Numbers... numbers) {
  return (std::string{reinterpret_cast<const char*>(&numbers), sizeof numbers} + ...);
}

std::string pcap_padded(std::string_view bytes) {
  return std::string{bytes}.append(-bytes.size() % 4, '\0');
}

std::string pcap_option(std::uint16_t code, std::string_view value) {
  return pcap_bytes(code, static_cast<std::uint16_t>(value.size())) + pcap_padded(value);
}

/// `body` ends with its options.
std::string pcap_block(std::uint32_t type, const std::string& body) {
  const auto size = static_cast<std::uint32_t>(body.size() + 16);
  return pcap_bytes(type, size) + body + pcap_option(0, {}) + pcap_bytes(size);
}

std::string pcap_section() {
  constexpr std::uint16_t application = 4;
  return pcap_block(section_block, pcap_bytes(std::uint32_t{0x1A2B3C4D}, std::uint16_t{1},
                                              std::uint16_t{0}, std::int64_t{-1}) +
                                       pcap_option(application, "covey " COVEY_VERSION));
}

std::string pcap_interface(const std::string& options) {
  constexpr std::uint16_t ethernet = 1;
  constexpr std::uint16_t resolution = 9;
  return pcap_block(interface_block, pcap_bytes(ethernet, std::uint16_t{0}, std::uint32_t{0}) +
                                         options + pcap_option(resolution, "\x09"));
}

std::string pcap_packet(std::uint32_t interface, Time when, std::string_view bytes,
                        std::uint32_t size, const std::string& options) {
  const auto time = static_cast<std::uint64_t>(when.count());
  return pcap_block(packet_block, pcap_bytes(interface, static_cast<std::uint32_t>(time >> 32U),
                                             static_cast<std::uint32_t>(time),
                                             static_cast<std::uint32_t>(bytes.size()), size) +
                                      pcap_padded(bytes) + options);
}

} // namespace

PcapWriter::PcapWriter(const std::string& path, const Scenario& scenario)
    : file_(path, "capture", section_magic) {
  constexpr std::uint16_t name = 2;
  constexpr std::uint16_t mac_address = 6;
  blocks_ = pcap_section();
  const AgentNames names = scenario.names();
  std::string records;
  for (AgentId id = 1; id <= scenario.agent_count(); ++id) {
    for (const Membership& link : scenario.group_of(id).interfaces()) {
      const NetworkId network = link.network.id;
      const Subnet subnet = scenario.subnet_of(network);
      const std::string host = names.host(id) + (network == 0 ? "" : "." + link.network.name);

      interfaces_.try_emplace({id, network}, interfaces_.size());
      blocks_ += pcap_interface(pcap_option(name, host) + pcap_option(mac_address, subnet.mac(id)));
      if (!names.name(id).empty() || network != 0) {
        records += pcap_option(1, subnet.ipv4(id) + host + '\0') +
                   pcap_option(2, subnet.ipv6(id) + host + '\0');
      }
    }
  }
  constexpr std::uint32_t name_resolution_block = 4; // Its records have the form of options.
  blocks_ += records.empty() ? "" : pcap_block(name_resolution_block, records);
}

void PcapWriter::on_snapshot(const Snapshot& snapshot) {
  constexpr std::uint16_t flags = 2;
  constexpr std::uint32_t inbound = 1;
  constexpr std::uint32_t outbound = 2;
  for (const MessageLog::Frame& frame : snapshot.log.frames) {
    blocks_ += pcap_packet(interfaces_.at({frame.robot(), frame.network}), frame.time,
                           frame.payload->data, frame.size,
                           pcap_option(flags, pcap_bytes(frame.id.to == 0 ? outbound : inbound)));
  }
  if (!blocks_.empty()) {
    file_.write(std::exchange(blocks_, {}));
  }
}

std::string plain_capture_start() { return pcap_section() + pcap_interface(""); }

std::string plain_capture_frame(Time time, std::string_view bytes) {
  return pcap_packet(0, time, bytes, static_cast<std::uint32_t>(bytes.size()), "");
}

} // namespace covey
