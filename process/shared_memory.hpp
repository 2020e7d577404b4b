#pragma once

#include <array>
#include <memory>
#include <string>

#include <sys/mman.h>

#include "util/errors.hpp"

namespace covey {

/// An array in memory that a process shares with the copies that it forks.
template <class T>
class Shared {
public:
  explicit Shared(std::size_t count = 1) : bytes_(count * sizeof(T)) {
    void* memory = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) {
      throw OutOfMemory{};
    }
    items_ = static_cast<T*>(memory);
    std::uninitialized_value_construct_n(items_, count);
  }
  ~Shared() { munmap(items_, bytes_); }
  Shared(const Shared&) = delete;
  Shared& operator=(const Shared&) = delete;

  T& operator[](std::size_t i) { return items_[i]; }
  T* operator->() { return items_; }

private:
  std::size_t bytes_;
  T* items_;
};

/// Text that can stand in such memory. What does not fit is cut off.
template <std::size_t room = 6000>
class FixedText {
public:
  FixedText() = default;
  FixedText(const std::string& text) : size_(text.copy(letters_.data(), room)) {}

  std::string str() const { return {letters_.data(), size_}; }

private:
  std::array<char, room> letters_;
  std::size_t size_ = 0;
};

} // namespace covey
