execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)
block()
  # nanobind's own sources are not ours to warn of.
  set(CMAKE_UNITY_BUILD OFF)
  nanobind_add_module(_engine NOMINSIZE NB_SUPPRESS_WARNINGS
    action_reader.cpp module.cpp objects.cpp own_python.cpp)
endblock()
target_compile_options(nanobind-static PRIVATE -w)
target_link_libraries(_engine PRIVATE covey_cli)
add_dependencies(_engine covey_plugins)

# The build folder gets the same two packages as a wheel, in site-packages/.
set(packages ${PROJECT_BINARY_DIR}/site-packages)
set_target_properties(_engine PROPERTIES UNITY_BUILD ON
  LIBRARY_OUTPUT_DIRECTORY ${packages}/covey_engine)
file(MAKE_DIRECTORY ${packages}/covey_engine)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/sdk/python/covey ${packages}/covey SYMBOLIC)
file(WRITE ${packages}/covey-${PROJECT_VERSION}.dist-info/METADATA "Name: covey\nVersion: ${PROJECT_VERSION}\n")
file(WRITE ${packages}/covey-${PROJECT_VERSION}.dist-info/entry_points.txt
  "[covey.driver]\nengine = covey_engine.driver\n")
file(GLOB files RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS covey_engine/*.py)
foreach(file IN LISTS files)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${file} ${packages}/${file} SYMBOLIC)
endforeach()

# A wheel has what util/install_paths.cpp looks for inside the package.
if(SKBUILD)
  install(TARGETS _engine DESTINATION covey_engine COMPONENT wheel)
  install(TARGETS covey-robot covey-unpack DESTINATION covey_engine/${CMAKE_INSTALL_LIBDIR}/covey COMPONENT wheel)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/scenarios
    DESTINATION covey_engine/${CMAKE_INSTALL_DATADIR}/covey COMPONENT wheel)
endif()
