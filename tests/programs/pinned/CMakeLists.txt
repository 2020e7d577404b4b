# Programs whose digests are pinned in tests/samples/robot-digests.tsv. They go into build/pinned.
foreach(name ask signals tcp threads timers udp)
  add_executable(pinned_${name} ${name}.cpp)
  target_compile_options(pinned_${name} PRIVATE -O1 -fno-exceptions -fno-stack-protector
    -fno-threadsafe-statics -fno-sanitize=all -U_GLIBCXX_ASSERTIONS)
  target_link_options(pinned_${name} PRIVATE -nostdlib -static -fno-sanitize=all)
  set_target_properties(pinned_${name} PROPERTIES OUTPUT_NAME ${name} UNITY_BUILD OFF
    POSITION_INDEPENDENT_CODE OFF RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/pinned)
endforeach()
