#include "robot/tracer/network/captures.hpp"

#include <netinet/in.h>
#include <sys/mman.h>

#include "model/link/frame_headers.hpp"

namespace covey {

void Captures::note_ring(const Thread& thread, int number, const OpenFile& socket,
                         const tpacket_req& shape) {
  rings_.erase(socket.id);
  if (shape.tp_frame_nr > 0) {
    rings_[socket.id] = {shape, {thread.process, number}};
  }
}

void Captures::stamp(Guest& guest) {
  constexpr std::uint16_t stamped = 0xC07E; // In the header's padding, which the kernel clears.
  for (auto entry = rings_.begin(); entry != rings_.end();) {
    Ring& ring = entry->second;
    const SharedFile socket = guest.descriptors.search(
        guest.threads, ring.hint, [&](const OpenFile& file) { return file.id == entry->first; });
    entry = socket ? std::next(entry) : rings_.erase(entry);
    if (!socket || !socket->is_ready(POLLIN)) {
      continue;
    }
    // A mapping that lasted would keep the program from closing the socket.
    const std::size_t size = std::size_t{ring.shape.tp_block_size} * ring.shape.tp_block_nr;
    void* frames = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, socket->get(), 0);
    const unsigned per_block = ring.shape.tp_block_size / ring.shape.tp_frame_size;
    for (; frames != MAP_FAILED; ring.next = (ring.next + 1) % ring.shape.tp_frame_nr) {
      char* at = static_cast<char*>(frames) +
                 std::size_t{ring.next / per_block} * ring.shape.tp_block_size +
                 std::size_t{ring.next % per_block} * ring.shape.tp_frame_size;
      auto& header = *reinterpret_cast<tpacket2_hdr*>(at);
      if ((header.tp_status & TP_STATUS_USER) == 0 ||
          std::memcmp(header.tp_padding, &stamped, sizeof stamped) == 0) {
        munmap(frames, size);
        break;
      }
      const timespec date = timespec_of(guest.clock.date());
      header.tp_sec = static_cast<std::uint32_t>(date.tv_sec);
      header.tp_nsec = static_cast<std::uint32_t>(date.tv_nsec);
      std::memcpy(header.tp_padding, &stamped, sizeof stamped);
      const std::size_t start = std::min<std::size_t>(header.tp_mac, ring.shape.tp_frame_size);
      if (FrameHeaders{{at + start,
                        std::min<std::size_t>(header.tp_snaplen, ring.shape.tp_frame_size - start)}}
              .protocol == FrameHeaders::tcp) {
        guest.mark_unrepeatable("captured TCP, whose sequence numbers are random inside a robot");
      }
    }
  }
}

} // namespace covey
