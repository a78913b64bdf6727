find_package(PkgConfig REQUIRED)
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_support PUBLIC
    SOURCE_DIR="${PROJECT_SOURCE_DIR}" BINARY_DIR="${PROJECT_BINARY_DIR}")
target_compile_options(test_support PUBLIC -O1 -Wall)
target_link_libraries(test_support PUBLIC lvsim_library PkgConfig::CMOCKA)

# Each <folder>/test_<name>.c is a program, and a target and a test called <folder>_<name>.
file(GLOB test_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.c)
foreach(file ${test_files})
  string(REGEX REPLACE "(.*)/test_(.*)\\.c" "\\1_\\2" name ${file})
  add_executable(${name} ${file})
  target_link_libraries(${name} PRIVATE test_support)
  add_dependencies(${name} lvsim)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77)
endforeach()
target_link_libraries(fuzz_corpus PRIVATE fuzz_targets)

# Each release's C program must build against today's header.
file(GLOB programs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/release release/*/program.c)
foreach(file ${programs})
  get_filename_component(release ${file} DIRECTORY)
  add_executable(program_${release} release/${file})
  target_compile_options(program_${release} PRIVATE -Wall -Werror)
  target_link_libraries(program_${release} PRIVATE lvsim_library)
  add_dependencies(release_promises program_${release})
endforeach()

# Each <folder>/check_<name>.py is a test too. The distribution's own Python sees its packages.
find_program(CHECK_PYTHON python3 HINTS /usr/bin)
file(GLOB check_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */check_*.py)
foreach(file ${check_files})
  string(REGEX REPLACE "(.*)/check_(.*)\\.py" "\\1_\\2" name ${file})
  if(CHECK_PYTHON AND NOT LVSIM_SANITIZE)
    add_test(NAME ${name}
             COMMAND ${CHECK_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/${file} $<TARGET_FILE:lvsim>)
    set_tests_properties(${name} PROPERTIES TIMEOUT 900 SKIP_REGULAR_EXPRESSION ModuleNotFoundError)
  endif()
endforeach()

# These follow long orbits for minutes under a sanitizer, through code that others reach too.
if(LVSIM_SANITIZE)
  set_tests_properties(reference_hard_verdicts reference_published PROPERTIES DISABLED ON)
endif()

# An instrumented library links only into a program that is instrumented too, and allocates for
# itself.
if(LVSIM_SANITIZE OR CMAKE_C_FLAGS MATCHES "--coverage")
  set_tests_properties(cli_install cli_memory PROPERTIES DISABLED ON)
elseif(CMAKE_SYSTEM_NAME STREQUAL Linux)
  add_library(failing_malloc MODULE cli/failing_malloc.c)
  target_include_directories(failing_malloc PRIVATE ../src)
  add_executable(library_example ../examples/library/verdict.c)
  target_link_libraries(library_example PRIVATE lvsim_library)
  add_dependencies(cli_memory failing_malloc library_example)
else()
  set_tests_properties(cli_memory PROPERTIES DISABLED ON)
endif()
