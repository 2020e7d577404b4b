find_package(doctest REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
find_package(rapidcheck REQUIRED)
include(doctest)

add_library(covey_test_support STATIC support/files.cpp support/scenarios.cpp fuzz/targets.cpp)
target_link_libraries(covey_test_support PUBLIC covey_studies covey_unpack_parts doctest::doctest)
target_compile_definitions(covey_test_support PUBLIC COVEY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# covey_tests(NAME FILE...) builds NAME_tests from NAME/FILE.cpp, and gives CTest each test case.
function(covey_tests name)
  list(TRANSFORM ARGN REPLACE "(.+)" "${name}/\\1.cpp" OUTPUT_VARIABLE sources)
  add_executable(${name}_tests ${sources} $<TARGET_OBJECTS:covey_test_main>)
  target_link_libraries(${name}_tests PRIVATE covey_test_support rapidcheck)
  # Optimising the tests themselves would double their build time and gain nothing.
  target_compile_options(${name}_tests PRIVATE -O0)
  doctest_discover_tests(${name}_tests TEST_PREFIX "${name}: "
    PROPERTIES LABELS ${name} TIMEOUT 1500 SKIP_REGULAR_EXPRESSION "SKIPPED:")
endfunction()

add_library(covey_test_main OBJECT support/main.cpp)
target_link_libraries(covey_test_main PRIVATE doctest::doctest)
target_compile_options(covey_test_main PRIVATE -O0)

covey_tests(core
  agent_faults agents controllers fast_path hunts link_faults frames maps messages movement
  movement_files networks position_logs properties released scenario_reader shared_channel signal snapshots sweeps times traces vars vehicles wifi world yaml)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  # The tracer's parts are of another program, so their core tests are too.
  file(GLOB sources CONFIGURE_DEPENDS tracer/*.cpp)
  add_executable(tracer_tests ${sources} $<TARGET_OBJECTS:covey_test_main>)
  target_link_libraries(tracer_tests PRIVATE covey_robot_parts doctest::doctest)
  target_compile_options(tracer_tests PRIVATE -O0)
  doctest_discover_tests(tracer_tests TEST_PREFIX "tracer: " PROPERTIES LABELS core TIMEOUT 300)
  add_dependencies(core_tests tracer_tests)
  add_subdirectory(programs/pinned)
endif()
covey_tests(statistics reference)
covey_tests(system backends command_line failures live packaging wire)
target_sources(system_tests PRIVATE support/process.cpp)
target_compile_definitions(system_tests PRIVATE
  COVEY_PROGRAM="$<TARGET_FILE:covey>" COVEY_BINARY_DIR="${PROJECT_BINARY_DIR}"
  COVEY_PHYSICS=$<BOOL:${COVEY_PHYSICS}> COVEY_CMAKE="${CMAKE_COMMAND}" COVEY_CPACK="${CMAKE_CPACK_COMMAND}")
add_dependencies(system_tests covey_programs)

add_executable(wayward python/wayward.cpp)
target_link_libraries(wayward PRIVATE covey_sdk)

set(venv ${PROJECT_BINARY_DIR}/venv)
add_test(NAME "python: the packages install"
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/python/make-venv ${Python3_EXECUTABLE} ${venv})

set_tests_properties("python: the packages install" PROPERTIES FIXTURES_SETUP venv LABELS python)
set(names aimed_hunts analysis by_hand containers conversation examples growth hunts images keys mcap robot_images
  messages params programs radio real_time reports robot_confinement robot_examples robot_links robot_page
  robots schema sdks shortcuts snapshots strace sweeps pinned_robots
  campaigns campaign_hosts fault_events power_cuts properties stories templates
  names networks vehicles rootfs compose_files known_programs like_linux unlike_linux virtual_calls virtual_languages virtual_time watch wrong_programs)
if(COVEY_PHYSICS)
  list(APPEND names physics)
endif()
set(packages ${PROJECT_SOURCE_DIR}/sdk/python)
if(COVEY_PYTHON)
  list(APPEND names driver python_classes wheel)
  set(packages ${PROJECT_BINARY_DIR}/site-packages)
endif()
foreach(name IN LISTS names)
  add_test(NAME "python: ${name}"
    COMMAND ${venv}/bin/python -B ${CMAKE_CURRENT_SOURCE_DIR}/python/test_${name}.py)
  set_tests_properties("python: ${name}" PROPERTIES
    FIXTURES_REQUIRED venv LABELS python TIMEOUT 1200 ENVIRONMENT
    "COVEY=$<TARGET_FILE:covey>;PYTHONPATH=${packages}:${PROJECT_BINARY_DIR}/python")
endforeach()
if(COVEY_PYTHON) # It compiles all of Covey again.
  set_tests_properties("python: wheel" PROPERTIES LABELS docker FIXTURES_REQUIRED "venv;images" SKIP_RETURN_CODE 77 TIMEOUT 2400)
endif()

add_test(NAME "docker: the images build" COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/python/make-images $<TARGET_FILE:covey>)
set_tests_properties("docker: the images build" PROPERTIES
  FIXTURES_SETUP images LABELS docker SKIP_RETURN_CODE 77 TIMEOUT 2400 COST 1000)
set_tests_properties("python: containers" "python: robot_images" "python: compose_files" "python: campaign_hosts" PROPERTIES
  FIXTURES_REQUIRED "venv;images" LABELS docker SKIP_RETURN_CODE 77 RESOURCE_LOCK engine)

# A project of its own builds this one; here it is only compiled, to be checked like all other code.
add_library(covey_cpp_example OBJECT ${PROJECT_SOURCE_DIR}/examples/cpp/controller.cpp)
target_link_libraries(covey_cpp_example PRIVATE covey_sdk)

# The same goes for this, which packaging/old_libraries.py builds.
add_library(covey_old_libraries OBJECT ${PROJECT_SOURCE_DIR}/packaging/old_libraries.cpp)

# Without libFuzzer this is only compiled, so that it is checked like all other code.
add_library(covey_fuzz_main OBJECT fuzz/main.cpp)
target_link_libraries(covey_fuzz_main PUBLIC covey_test_support)
if(COVEY_FUZZ)
  add_executable(covey_fuzz)
  target_link_libraries(covey_fuzz PRIVATE covey_fuzz_main)
  target_link_options(covey_fuzz PRIVATE -fsanitize=fuzzer)
endif()
