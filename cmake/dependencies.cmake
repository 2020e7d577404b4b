find_package(Boost 1.81 CONFIG REQUIRED COMPONENTS json program_options)
find_package(Eigen3 3.4 CONFIG REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(PNG REQUIRED)
find_package(Protobuf REQUIRED)
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(Nftables REQUIRED IMPORTED_TARGET libnftables)
pkg_check_modules(Sodium REQUIRED IMPORTED_TARGET libsodium)
pkg_check_modules(ZeroMQ REQUIRED IMPORTED_TARGET libzmq cppzmq)
pkg_check_modules(Zstd REQUIRED IMPORTED_TARGET libzstd)

# These come without a CMake or pkg-config file.
find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED)

find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
add_library(Random123 INTERFACE IMPORTED)
target_include_directories(Random123 INTERFACE ${RANDOM123_INCLUDE_DIR})
# Its other generators would bring the intrinsics' headers into every file.
target_compile_definitions(Random123 INTERFACE R123_USE_SSE=0 R123_USE_AES_NI=0)

find_path(CAF_INCLUDE_DIR caf/actor_system.hpp REQUIRED)
find_library(CAF_CORE_LIBRARY caf_core REQUIRED)
add_library(CAF::core INTERFACE IMPORTED)
target_include_directories(CAF::core INTERFACE ${CAF_INCLUDE_DIR})
target_link_libraries(CAF::core INTERFACE ${CAF_CORE_LIBRARY} Threads::Threads)
