# The targets are a library, so that the ordinary tests can replay the corpus without libFuzzer.
set(targets model formula table workbook)
add_library(fuzz_targets STATIC fuzz.c model.c formula.c table.c workbook.c
            ../support/zip_file.c)
target_include_directories(fuzz_targets PUBLIC ..)
target_link_libraries(fuzz_targets PUBLIC lvsim_library)

if(LVSIM_FUZZ)
  add_custom_target(fuzzers)
  foreach(name ${targets})
    add_executable(fuzzer_${name} entry.c)
    target_compile_definitions(fuzzer_${name} PRIVATE FUZZ_TARGET=fuzz_${name})
    target_link_libraries(fuzzer_${name} PRIVATE fuzz_targets -fsanitize=fuzzer)
    add_dependencies(fuzzers fuzzer_${name})
  endforeach()
endif()
