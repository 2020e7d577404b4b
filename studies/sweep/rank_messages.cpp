#include "studies/sweep/rank_messages.hpp"

#include <boost/container_hash/hash.hpp>

#include "util/plain_bytes.hpp"

namespace covey {

void append_run(std::string& bytes, const RunRecord& record, const RunExtras& extras) {
  pack(bytes, record, extras.metrics.size());
  for (const auto& [name, value] : extras.metrics) {
    pack_text(bytes, name);
    pack(bytes, value);
  }
  pack(bytes, extras.latencies.size());
  for (const auto& [name, samples] : extras.latencies) {
    pack_text(bytes, name);
    pack_list(bytes, samples);
  }
  pack_text(bytes, extras.reason);
}

RunRecord take_run(std::string_view& bytes, RunExtras& extras) {
  const auto record = unpack<RunRecord>(bytes);
  for (auto count = unpack<std::size_t>(bytes); count > 0; --count) {
    const std::string name{unpack_text(bytes)};
    extras.metrics[name] = unpack<double>(bytes);
  }
  for (auto count = unpack<std::size_t>(bytes); count > 0; --count) {
    const std::string name{unpack_text(bytes)};
    extras.latencies[name] = unpack_list<double>(bytes);
  }
  extras.reason = unpack_text(bytes);
  return record;
}

std::uint64_t fingerprint(const Study& study) {
  std::size_t hash = boost::hash_value(std::string{COVEY_VERSION});
  boost::hash_combine(hash, study.first_seed);
  for (const Variant& variant : study.variants) {
    boost::hash_combine(hash, fingerprint(variant.scenario));
  }
  return hash;
}

std::string encode(const Delivery& delivery) {
  const BatchResult& made = delivery.made;
  std::string bytes;
  pack(bytes, delivery.study, delivery.wanted, made.batch, made.records.size());
  for (std::size_t i = 0; i < made.records.size(); ++i) {
    append_run(bytes, made.records[i], made.extras[i]);
  }
  return bytes + made.error;
}

std::string encode(const Batch& batch) {
  std::string bytes;
  pack(bytes, batch);
  return bytes;
}

Delivery decode_delivery(std::string_view bytes) {
  Delivery delivery{unpack<std::uint64_t>(bytes), unpack<std::uint64_t>(bytes),
                    BatchResult{unpack<Batch>(bytes)}};
  for (auto count = unpack<std::size_t>(bytes); count > 0; --count) {
    delivery.made.records.push_back(take_run(bytes, delivery.made.extras.emplace_back()));
  }
  delivery.made.error = bytes;
  return delivery;
}

Batch decode_batch(std::string_view bytes) { return unpack<Batch>(bytes); }

} // namespace covey
