#pragma once

#include <string_view>
#include <utility>

namespace covey {

/// Owns a file descriptor. -1 is none.
class Descriptor {
public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    reset(std::exchange(other.number_, -1));
    return *this;
  }
  ~Descriptor() { reset(); }

  void reset(int number = -1);
  int get() const { return number_; }

private:
  int number_;
};

/// Both ends are closed when a program is started. Throws `std::system_error`.
struct Pipe {
  Pipe();

  Descriptor read;
  Descriptor write;
};

/// Makes sure that this process, and those that it starts, may open `count` descriptors. Throws
/// `RunError`, saying what needs them, if the system's limit is lower.
void reserve_descriptors(std::size_t count, std::string_view need);

} // namespace covey
