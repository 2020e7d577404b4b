#pragma once

#include "studies/sweep/study.hpp"

/// What MPI ranks tell each other. All run the same release, so numbers go as they are in memory.
namespace covey {

/// To rank 0, which answers with a `Batch`. An empty letter says that a rank is done.
struct Delivery {
  std::uint64_t study = 0; ///< Its `fingerprint`.
  std::uint64_t wanted = 0;
  BatchResult made;
};

std::uint64_t fingerprint(const Study& study);

std::string encode(const Delivery& delivery);
std::string encode(const Batch& batch);

/// These throw `RunError` if the bytes are too few.
Delivery decode_delivery(std::string_view bytes);
Batch decode_batch(std::string_view bytes);

/// One run as bytes, for another process of the same program, and back.
void append_run(std::string& bytes, const RunRecord& record, const RunExtras& extras);
RunRecord take_run(std::string_view& bytes, RunExtras& extras);

} // namespace covey
