set(formulas "${REACHMON_ROOT}/trainer/core/formulas")
add_executable(fuzz_formulas fuzz_formulas.cc "${formulas}/formula.cc" "${formulas}/compiler.cc"
               "${formulas}/program.cc")
target_link_libraries(fuzz_formulas PRIVATE fuzz_messages reachmon::runtime absl::statusor
                      absl::strings)

set(corpus "${PROJECT_BINARY_DIR}/corpus/formulas")
file(WRITE "${corpus}/arithmetic" "-(`a b` + 1.5e-3) * hypot(x[0], pi, .5) / min(sqrt(a), abs(b))")
file(WRITE "${corpus}/angles" "atan2(sin(radians(a)), cos(b)) + max(roll(w,x,y,z), pitch(1,x,0,z))")
file(WRITE "${corpus}/history" "yaw(past(a, 1), rate(b), 2, 3)")
