# Shared, so that a user's project needs none of the libraries' headers.
add_library(covey_sdk SHARED covey.cpp)
target_link_libraries(covey_sdk PRIVATE covey_cli)
target_include_directories(covey_sdk PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(covey_sdk INTERFACE cxx_std_20)
target_compile_options(covey_sdk INTERFACE -ffp-contract=off)
set_target_properties(covey_sdk PROPERTIES
  OUTPUT_NAME covey EXPORT_NAME covey SOVERSION ${PROJECT_VERSION_MAJOR})
add_dependencies(covey covey_sdk)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/covey)
install(TARGETS covey_sdk EXPORT covey)
install(DIRECTORY covey TYPE INCLUDE)
install(EXPORT covey NAMESPACE covey:: FILE covey-config.cmake DESTINATION ${package_folder})
export(EXPORT covey NAMESPACE covey:: FILE ${PROJECT_BINARY_DIR}/covey-config.cmake)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/covey-config-version.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/covey-config-version.cmake DESTINATION ${package_folder})
