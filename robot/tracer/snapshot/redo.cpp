#include "robot/tracer/snapshot/redo.hpp"

#include "robot/tracer/snapshot/tape.hpp"

namespace covey {

std::uint64_t Redo::place(std::string_view bytes) {
  const std::size_t start = (data.size() + 7) / 8 * 8;
  if (start + bytes.size() > most_data) {
    throw Obstacle("a call with more than 16 MiB of data");
  }
  data.resize(start);
  data += bytes;
  return start;
}

void Redo::point(std::size_t argument, std::uint64_t to) {
  head.arguments.at(argument) = to;
  head.pointers |= static_cast<std::uint8_t>(1U << argument);
}

void Redo::point_within(std::uint64_t word, std::uint64_t to) {
  std::memcpy(&data[word], &to, sizeof to);
  inner_pointers.push_back(word);
}

void Redo::move_to(Address start) {
  for (std::size_t index = 0; index < head.arguments.size(); ++index) {
    head.arguments[index] += (head.pointers >> index & 1U) != 0 ? start : 0;
  }
  for (const std::uint64_t word : inner_pointers) {
    std::string_view bytes = std::string_view{data}.substr(word);
    const Address address = unpack<Address>(bytes) + start;
    std::memcpy(&data[word], &address, sizeof address);
  }
}

void Redo::write_to_tape() const {
  tape.put(head);
  tape.put(data);
  tape.put(inner_pointers);
}

Redo Redo::from_tape() {
  return {tape.get<Head>(), tape.get<std::string>(), tape.get<std::vector<std::uint64_t>>()};
}

} // namespace covey
