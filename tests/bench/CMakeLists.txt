# bench_<name>.c is a benchmark, and defines `const benchmark benchmark_<name>`.
# baselines/<name>.c is a rival program, built as baseline_<name> with the best flags for this CPU.
# peers/ holds other simulators, which its Makefile builds when a benchmark first needs them.
file(GLOB benchmark_files CONFIGURE_DEPENDS bench_*.c)
set(declarations "")
set(rows "")
foreach(file ${benchmark_files})
  string(REGEX REPLACE ".*/bench_(.*)\\.c" "\\1" name ${file})
  string(APPEND declarations "extern const benchmark benchmark_${name};\n")
  string(APPEND rows "&benchmark_${name}, ")
endforeach()
file(CONFIGURE OUTPUT benchmark_list.c CONTENT
     "#include \"harness.h\"\n${declarations}const benchmark *const benchmarks[] = {${rows}NULL};\n")

file(GLOB harness_sources CONFIGURE_DEPENDS *.c)
add_executable(bench ${harness_sources} benchmark_list.c)
target_include_directories(bench PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(bench PRIVATE _DEFAULT_SOURCE SOURCE_DIR="${PROJECT_SOURCE_DIR}"
    BINARY_DIR="${PROJECT_BINARY_DIR}" BASELINE_DIR="${CMAKE_CURRENT_BINARY_DIR}")
target_compile_options(bench PRIVATE -Wall)
target_link_libraries(bench PRIVATE lvsim_library)
add_dependencies(bench lvsim audit)

include(CheckCCompilerFlag)
check_c_compiler_flag(-march=native HAVE_MARCH_NATIVE)
file(GLOB baseline_files CONFIGURE_DEPENDS baselines/*.c)
foreach(file ${baseline_files})
  get_filename_component(name ${file} NAME_WE)
  add_executable(baseline_${name} ${file})
  set_target_properties(baseline_${name} PROPERTIES C_EXTENSIONS ON) # allows fused multiply-add
  target_compile_options(baseline_${name} PRIVATE -O3 $<$<BOOL:${HAVE_MARCH_NATIVE}>:-march=native>)
  target_link_libraries(baseline_${name} PRIVATE GSL::gsl m)
  add_dependencies(bench baseline_${name})
endforeach()
