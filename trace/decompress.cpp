#include "trace/decompress.hpp"

#include <algorithm>
#include <memory>

#include <lz4frame.h>
#include <zstd.h>

#include "model/limits.hpp"

namespace covey {

namespace {

/// `step` takes from `in` and fills `out`, moves both positions, and returns false on an error.
template <class Step>
std::string decompress(std::string_view packed, std::size_t size, Step step) {
  ZSTD_inBuffer in{packed.data(), packed.size(), 0};
  ZSTD_outBuffer out{};
  std::string plain;
  for (bool going = true; going && out.pos < size;) {
    if (out.pos == plain.size()) {
      plain.resize(std::min(size, 2 * plain.size() + 2 * limits::mebibyte));
      out.dst = plain.data();
      out.size = plain.size();
    }
    const std::size_t before = in.pos + out.pos;
    going = step(in, out) && in.pos + out.pos > before;
  }
  plain.resize(out.pos);
  return plain;
}

} // namespace

std::string decompress_zstd(std::string_view packed, std::size_t size) {
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context{ZSTD_createDCtx(),
                                                                     &ZSTD_freeDCtx};
  return decompress(packed, size, [&](ZSTD_inBuffer& in, ZSTD_outBuffer& out) {
    return ZSTD_isError(ZSTD_decompressStream(context.get(), &out, &in)) == 0;
  });
}

std::string decompress_lz4(std::string_view packed, std::size_t size) {
  LZ4F_dctx* made = nullptr;
  LZ4F_createDecompressionContext(&made, LZ4F_VERSION);
  const std::unique_ptr<LZ4F_dctx, decltype(&LZ4F_freeDecompressionContext)> context{
      made, &LZ4F_freeDecompressionContext};
  return decompress(packed, size, [&](ZSTD_inBuffer& in, ZSTD_outBuffer& out) {
    std::size_t taken = in.size - in.pos;
    std::size_t given = out.size - out.pos;
    const std::size_t status = LZ4F_decompress(context.get(), static_cast<char*>(out.dst) + out.pos,
                                               &given, packed.data() + in.pos, &taken, nullptr);
    in.pos += taken;
    out.pos += given;
    return LZ4F_isError(status) == 0;
  });
}

} // namespace covey
