#pragma once

#include "robot/tracer/guest.hpp"
#include "robot/tracer/snapshot/puppets.hpp"
#include "robot/tracer/snapshot/shared_files.hpp"

namespace covey {

/// Does to the kernel's objects again what the tape says was done. All throws `RunError`.
class Player {
public:
  /// Both must outlive this.
  Player(Guest& guest, SharedFiles& shared_files);
  ~Player();
  Player(const Player&) = delete;
  Player& operator=(const Player&) = delete;

  /// Plays what happened while a thread ran, and gives its stop. `on_end` gets each thread that
  /// ends, and its status.
  std::optional<int> play_to_stop(const std::function<void(pid_t, int)>& on_end);

  /// Makes the calls that have been put off.
  void catch_up();
  Puppets& puppets() { return puppets_; }

private:
  /// A file that is open for reading. Most are closed again before anything could tell, and are
  /// then never opened.
  struct Unopened {
    Redo open;
    std::optional<Redo> seek;
  };

  void redo(Redo redo);
  bool puts_off(Redo& redo);
  void redo_on_file(Redo redo);

  Guest& guest_;
  SharedFiles& shared_files_;
  Puppets puppets_;
  std::vector<Unopened> unopened_;
  std::unique_ptr<char[]> room_; ///< For the calls that the tracer makes itself.
};

} // namespace covey
