# The audit links nothing of lvsim, and runs the program as a user does. Its own arithmetic is not
# under test, so it is optimised in every kind of build.
file(GLOB audit_sources CONFIGURE_DEPENDS *.c)
add_executable(audit ${audit_sources})
target_compile_definitions(audit PRIVATE _DEFAULT_SOURCE)
target_compile_options(audit PRIVATE -O2 -Wall)
target_link_libraries(audit PRIVATE GSL::gsl cjson m)
add_dependencies(audit lvsim)

if(BUILD_TESTING)
  if(LVSIM_SANITIZE OR CMAKE_C_FLAGS MATCHES "--coverage")
    set(models_each 2)
  else()
    set(models_each 10)
  endif()
  add_test(NAME audit_slice
           COMMAND audit --lvsim $<TARGET_FILE:lvsim> --count ${models_each} --timeout 300 --strict)
  set_tests_properties(audit_slice PROPERTIES TIMEOUT 900)
endif()
