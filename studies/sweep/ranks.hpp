#pragma once

#include <string>
#include <string_view>

namespace covey {

/// The processes that `mpirun` has started. Any thread may call it, but one at a time. The optional
/// part `mpi` implements it.
class Ranks {
public:
  struct Message {
    int from = 0;
    std::string bytes;
  };

  virtual ~Ranks() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;
  virtual void send(int to, std::string_view bytes) = 0;

  /// False if it was not to `wait`, and nothing has come.
  virtual bool receive(Message& message, bool wait) = 0;

  /// Waits for all ranks to do the same. A rank that exits without it takes the others along.
  virtual void finish() = 0;
};

} // namespace covey
