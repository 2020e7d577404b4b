#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <type_traits>

#include "util/plain_bytes.hpp"

namespace covey {

/// Something in a robot that no snapshot can hold. Its text names it, as in "a terminal".
class Obstacle : public RunError {
public:
  using RunError::RunError;
};

/// All that the tracer has learned from a life's programs, in order. The tracer is a function of
/// that and of the kernel's objects, so playing the tape brings it to the same state again, though
/// no program computes. docs/snapshots.md has the whole design.
class Tape {
public:
  enum class Mode : std::uint8_t { off, recording, playing };

  bool is_on() const { return mode_ != Mode::off; }
  /// Both are false during an `aside`.
  bool is_recording() const { return mode_ == Mode::recording && asides_ == 0; }
  bool is_playing() const { return mode_ == Mode::playing && asides_ == 0; }

  /// It goes on from those bytes.
  void record(std::string_view earlier = {});
  /// `bytes` must live until `record` or `stop`.
  void play(std::string_view bytes);
  void stop();
  bool is_at_end() const { return unplayed_.empty(); }
  const std::string& recorded() const { return recorded_; }

  /// Runs `work` on the real threads, in every mode, and leaves it off the tape.
  template <class Work>
  auto aside(Work work) {
    const Aside scope{*this};
    return work();
  }

  /// Gives what `ask` gives, or in its place what it once gave.
  template <class Ask>
  auto recall(Ask ask, int line = __builtin_LINE()) {
    if (is_playing()) {
      expect_mark(line);
      return get<decltype(ask())>();
    }
    auto answer = aside(ask);
    if (is_recording()) {
      put(static_cast<std::uint8_t>(line));
      put(answer);
    }
    return answer;
  }

  /// The same for bytes that have just been read, unless it plays.
  void recall_bytes(void* bytes, std::size_t size) {
    if (is_playing()) {
      take_bytes(unplayed_, size).copy(static_cast<char*>(bytes), size);
    } else if (is_recording()) {
      recorded_.append(static_cast<const char*>(bytes), size);
    }
  }

  /// These take plain data, and strings, vectors and optionals. Both throw `RunError`.
  template <class T>
  void put(const T& value) {
    if constexpr (std::is_convertible_v<T, std::string_view>) {
      pack_text(recorded_, value);
    } else if constexpr (std::is_trivially_copyable_v<T>) {
      pack(recorded_, value);
    } else if constexpr (requires { value.has_value(); }) {
      put(value.has_value());
      put(value.value_or(typename T::value_type{}));
    } else {
      pack_list(recorded_, value);
    }
  }

  template <class T>
  T get() {
    if constexpr (std::is_convertible_v<T, std::string_view>) {
      return T{unpack_text(unplayed_)};
    } else if constexpr (std::is_trivially_copyable_v<T>) {
      return unpack<T>(unplayed_);
    } else if constexpr (requires(T value) { value.has_value(); }) {
      const bool has_value = get<bool>();
      T value = get<typename T::value_type>();
      return has_value ? value : T{};
    } else {
      return unpack_list<typename T::value_type>(unplayed_);
    }
  }

  /// Call it before a look at a thread's descriptors, which the player may have put off opening.
  void catch_up() const {
    if (on_catch_up) {
      on_catch_up();
    }
  }
  std::function<void()> on_catch_up;

private:
  struct Aside {
    explicit Aside(Tape& tape) : tape(tape) { ++tape.asides_; }
    ~Aside() { --tape.asides_; }
    Aside(const Aside&) = delete;
    Aside& operator=(const Aside&) = delete;
    Tape& tape;
  };

  void expect_mark(int line);

  Mode mode_ = Mode::off;
  int asides_ = 0;
  std::string recorded_;
  std::string_view unplayed_;
};

/// Each life is a process of its own, with one tape.
inline Tape tape;

} // namespace covey
