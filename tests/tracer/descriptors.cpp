#include <sys/socket.h>
#include <unistd.h>

#include <doctest/doctest.h>

#include "robot/init/system.hpp"
#include "robot/tracer/descriptor_table.hpp"

using namespace covey;

TEST_CASE("the table of descriptors knows a socket, and no number that is closed") {
  const Thread self{getpid(), getpid(), 0};
  DescriptorTable table;
  const Descriptor udp{socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0)};
  const SharedFile file = table.find(self, udp.get());
  CHECK(file->kind == OpenFile::Kind::socket);
  CHECK(std::tuple{file->domain, file->type} == std::tuple{AF_INET, SOCK_DGRAM});
  CHECK_FALSE(file->blocks());
  CHECK(table.find(self, udp.get()) == file);
  CHECK(table.find(self, 999) == nullptr);
}

TEST_CASE("a pipe ends for its reader only once the table has forgotten the writer") {
  const Thread self{getpid(), getpid(), 0};
  DescriptorTable table;
  Pipe pipe;
  const auto number = static_cast<unsigned>(pipe.write.get());
  table.find(self, pipe.write.get());
  pipe.write.reset();
  table.forget(number + 1, number + 1);
  CHECK(events_of(pipe.read.get(), POLLIN) == 0);
  table.forget(number, number);
  CHECK(events_of(pipe.read.get(), POLLIN) == POLLHUP);
}
