#include <mpi.h>

#include "studies/sweep/ranks.hpp"

namespace covey {
namespace {

// MPI's default handler ends all ranks on an error, so no call's status needs a look.
class MpiRanks final : public Ranks {
public:
  MpiRanks() {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }

  void send(int to, std::string_view bytes) override {
    MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, to, 0, MPI_COMM_WORLD);
  }

  bool receive(Message& message, bool wait) override {
    MPI_Status status;
    int found = 1;
    wait ? MPI_Probe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &status)
         : MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &found, &status);
    if (found == 0) {
      return false;
    }
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    message = {status.MPI_SOURCE, std::string(static_cast<std::size_t>(size), '\0')};
    MPI_Recv(message.bytes.data(), size, MPI_BYTE, message.from, 0, MPI_COMM_WORLD, &status);
    return true;
  }

  void finish() override { MPI_Finalize(); }

private:
  int rank_ = 0;
  int size_ = 1;
};

} // namespace

/// Null if this MPI cannot be called from several threads.
extern "C" [[gnu::visibility("default")]] Ranks* covey_mpi() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  static MpiRanks ranks;
  return provided >= MPI_THREAD_SERIALIZED ? &ranks : nullptr;
}

} // namespace covey
