#pragma once

#include <cstddef>
#include <cstdint>

/// Every bound on input. docs/scenario.md lists them for users.
namespace covey::limits {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20U;

inline constexpr std::size_t scenario_bytes = 4 * mebibyte;
inline constexpr std::size_t map_bytes = 128 * mebibyte;
inline constexpr std::size_t movement_bytes = 256 * mebibyte; ///< Of a file, also when unpacked.
inline constexpr std::size_t track_points = 5'000'000;        ///< In all of a scenario's files.
inline constexpr double metres = 1e9;                         ///< Of a coordinate or a length.
inline constexpr double track_seconds = 1e10;
inline constexpr std::size_t yaml_depth = 64;
inline constexpr std::size_t params_depth = 30; ///< Protobuf reads 100 levels, and a map takes 3.
inline constexpr std::size_t yaml_values = 1'000'000;
inline constexpr std::uint32_t cells = 4096 * 4096;
inline constexpr std::uint32_t agents = 1'000'000;
inline constexpr std::uint32_t features = 64;
inline constexpr std::uint32_t faults = 1000;
inline constexpr std::size_t fault_kinds = 64;
inline constexpr std::size_t fault_settings = 6; ///< Keys of one kind's own.
inline constexpr std::size_t networks = 16;
inline constexpr std::size_t network_settings = 6; ///< Keys of one kind's own.
inline constexpr std::size_t access_points = 256;  ///< Of one network.
inline constexpr std::uint32_t steps = 2'000'000'000;
inline constexpr std::uint32_t delay_steps = 1'000'000;
inline constexpr std::uint32_t burst_steps = 10'000;
inline constexpr std::size_t contacts_per_step = 5'000'000;
inline constexpr std::uint32_t worker_threads = 120;
inline constexpr std::uint32_t worker_processes = 4096;
inline constexpr std::uint32_t flying_agents = 32;
inline constexpr std::uint32_t flying_cells = 64 * 64;
inline constexpr std::size_t sweep_variants = 10'000;
inline constexpr std::uint64_t sweep_runs = 1'000'000'000;
inline constexpr std::uint32_t sweep_threads = 1024;
inline constexpr std::size_t payload_bytes = 65'536;
inline constexpr std::size_t sent_bytes_per_step = mebibyte; ///< By one agent.
inline constexpr std::size_t reply_bytes =
    16 * mebibyte;                                  ///< Room for all else, even if it is escaped.
inline constexpr std::size_t sends_per_step = 4096; ///< By one agent.
inline constexpr std::size_t disk_bytes = mebibyte / 2;
inline constexpr std::size_t vars = 64; ///< Of one agent.
inline constexpr std::size_t var_bytes = 1024;
inline constexpr std::size_t name_bytes = 64; ///< Of a var or a metric.
inline constexpr std::size_t metrics = 64;
inline constexpr std::size_t log_bytes = 64 * mebibyte;
inline constexpr std::size_t line_bytes = 65'536; ///< Of a program's output.
inline constexpr std::size_t probes = 1000;
inline constexpr std::size_t patterns = 64;     ///< In the list of one expectation.
inline constexpr std::size_t properties = 1024; ///< That a hunt keeps count of.
inline constexpr std::uint32_t robots = 4096;
inline constexpr std::size_t held_messages = 65'536;
inline constexpr std::size_t frame_bytes = 256 * mebibyte;

} // namespace covey::limits
