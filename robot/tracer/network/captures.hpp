#pragma once

#include <map>

#include <linux/if_packet.h>

#include "robot/tracer/guest.hpp"

namespace covey {

/// The rings into which programs such as tcpdump have the kernel copy frames. The kernel stamps
/// those with the real date, and this puts the robot's in its place before a program can look.
class Captures {
public:
  /// For a PACKET_RX_RING of version 2. One without frames removes the ring.
  void note_ring(const Thread& thread, int number, const OpenFile& socket,
                 const tpacket_req& shape);

  void stamp(Guest& guest);

private:
  struct Ring {
    tpacket_req shape;
    DescriptorHint hint;
    unsigned next = 0;
  };

  std::map<FileId, Ring> rings_;
};

} // namespace covey
