covey_library(images EXCLUDE "^unpack/" USES covey_process PkgConfig::Sodium)
covey_compile_quickly(covey_images)

# A program of its own, so that no other start of Covey loads libarchive and all that it needs.
set(archive_libraries LibArchive::LibArchive)
if(SKBUILD AND EXISTS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/libarchive.a) # Or a wheel would carry ICU's 30 MB.
  set(archive_libraries -l:libarchive.a -l:libacl.so.1 -l:libbz2.so.1.0 -l:liblzma.so.5 z zstd)
endif()
covey_library(unpack_parts SOURCES unpack/extractor.cpp unpack/image_reader.cpp
  USES covey_util ${archive_libraries} PkgConfig::Sodium)
covey_compile_lightly(covey_unpack_parts)
add_executable(covey-unpack unpack/main.cpp)
target_link_libraries(covey-unpack PRIVATE covey_unpack_parts)
set_target_properties(covey-unpack PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugins)
add_dependencies(covey_plugins covey-unpack)
install(TARGETS covey-unpack DESTINATION ${CMAKE_INSTALL_LIBDIR}/covey)
