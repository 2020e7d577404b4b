set(names basics control controller fault foxglove robot trace wire)
list(TRANSFORM names APPEND .proto OUTPUT_VARIABLE protos)
list(TRANSFORM names APPEND .pb.cc OUTPUT_VARIABLE sources)
list(TRANSFORM names APPEND .pb.h OUTPUT_VARIABLE headers)
list(TRANSFORM protos PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)

set(python_folder ${PROJECT_BINARY_DIR}/python)
file(MAKE_DIRECTORY ${python_folder})

add_custom_command(
  OUTPUT ${sources} ${headers}
  COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR} --cpp_out ${PROJECT_BINARY_DIR}
          --python_out ${python_folder} --pyi_out ${python_folder} ${protos}
  DEPENDS ${protos})
add_custom_target(covey_proto_code DEPENDS ${sources})
# covey-robot needs only its own messages, and the library's light form.
list(REMOVE_ITEM sources robot.pb.cc)
add_library(covey_robot_proto STATIC robot.pb.cc)
covey_library(proto SOURCES ${sources} USES covey_robot_proto protobuf::libprotobuf)
foreach(target covey_proto covey_robot_proto)
  add_dependencies(${target} covey_proto_code)
  target_include_directories(${target} SYSTEM PUBLIC
    $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}> ${Protobuf_INCLUDE_DIRS})
  target_compile_options(${target} PRIVATE -w)
endforeach()
covey_compile_lightly(covey_proto)
set_source_files_properties(wire.pb.cc PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
set_target_properties(covey_proto PROPERTIES UNITY_BUILD OFF)

install(FILES ${protos} DESTINATION ${CMAKE_INSTALL_DATADIR}/covey/proto)
