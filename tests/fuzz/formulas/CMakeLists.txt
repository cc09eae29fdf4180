find_package(Protobuf REQUIRED)
set(generated "${CMAKE_CURRENT_BINARY_DIR}/generated")
set(messages "${generated}/schema/problem.pb.cc" "${generated}/schema/model.pb.cc")
file(MAKE_DIRECTORY "${generated}")
file(GLOB protos "${REACHMON_ROOT}/schema/*.proto")
add_custom_command(OUTPUT ${messages} DEPENDS ${protos}
  COMMAND protobuf::protoc "--proto_path=${REACHMON_ROOT}" "--cpp_out=${generated}" ${protos})
set_source_files_properties(${messages} PROPERTIES COMPILE_OPTIONS "-O0;-fno-sanitize=all")

set(formulas "${REACHMON_ROOT}/trainer/core/formulas")
add_executable(fuzz_formulas fuzz_formulas.cc "${formulas}/formula.cc" "${formulas}/compiler.cc"
               "${formulas}/program.cc" ${messages})
target_include_directories(fuzz_formulas PRIVATE "${REACHMON_ROOT}" "${generated}")
target_compile_definitions(fuzz_formulas PRIVATE _GLIBCXX_ASSERTIONS)
target_link_libraries(fuzz_formulas PRIVATE reachmon::runtime protobuf::libprotobuf absl::statusor
                      absl::strings)

set(corpus "${PROJECT_BINARY_DIR}/corpus/formulas")
file(WRITE "${corpus}/arithmetic" "-(`a b` + 1.5e-3) * hypot(x[0], pi, .5) / min(sqrt(a), abs(b))")
file(WRITE "${corpus}/angles" "atan2(sin(radians(a)), cos(b)) + max(roll(w,x,y,z), pitch(1,x,0,z))")
file(WRITE "${corpus}/history" "yaw(past(a, 1), rate(b), 2, 3)")
