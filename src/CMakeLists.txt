set(warnings -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes
    -Wmissing-prototypes -Wcast-qual -Wwrite-strings -Wformat=2 -Wundef -Wvla
    $<$<BOOL:${LVSIM_STRICT}>:-Werror>)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS
     base/*.c numerics/*.c expr/*.c model/*.c solve/*.c analysis/*.c input/*.c output/*.c
     drivers/*.c api/*.c)
add_library(lvsim_library STATIC ${library_sources})
set_target_properties(lvsim_library PROPERTIES OUTPUT_NAME lvsim EXPORT_NAME lvsim
                      POSITION_INDEPENDENT_CODE ON)
target_include_directories(lvsim_library PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
target_compile_definitions(lvsim_library PUBLIC $<BUILD_INTERFACE:LV_VERSION="${PROJECT_VERSION}">)
target_compile_options(lvsim_library PRIVATE ${warnings} -fno-math-errno -ffp-contract=off)
target_include_directories(lvsim_library SYSTEM PRIVATE ${MINIZIP_INCLUDE_DIR})
target_link_libraries(lvsim_library PUBLIC GSL::gsl cjson EXPAT::EXPAT ${MINIZIP_LIBRARY}
                      Threads::Threads m)
if(OpenMP_C_FOUND)
  # Once installed, lvsim-config.cmake adds OpenMP in a language that the user's project has.
  target_link_libraries(lvsim_library PUBLIC $<BUILD_INTERFACE:OpenMP::OpenMP_C>)
else()
  target_compile_options(lvsim_library PRIVATE -Wno-unknown-pragmas -Wno-unused-variable)
endif()

file(GLOB example_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.json)
add_custom_command(OUTPUT example_list.c
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${PROJECT_SOURCE_DIR}/examples -DOUTPUT=example_list.c
            -P ${CMAKE_CURRENT_SOURCE_DIR}/cli/embed_examples.cmake
    DEPENDS ${example_files} cli/embed_examples.cmake)

file(GLOB_RECURSE cli_sources CONFIGURE_DEPENDS cli/*.c)
add_executable(lvsim ${cli_sources} example_list.c)
set_target_properties(lvsim PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_options(lvsim PRIVATE ${warnings})
target_link_libraries(lvsim PRIVATE lvsim_library)

# Loading GSL as a shared library takes longer than a short run does.
option(LVSIM_STATIC_GSL "Link GSL into the program, where its static library exists" ON)
find_library(GSL_ARCHIVE libgsl.a)
find_library(GSL_CBLAS_ARCHIVE libgslcblas.a)
if(LVSIM_STATIC_GSL AND GSL_ARCHIVE AND GSL_CBLAS_ARCHIVE AND CMAKE_SYSTEM_NAME STREQUAL Linux)
  target_link_libraries(lvsim PRIVATE ${GSL_ARCHIVE} ${GSL_CBLAS_ARCHIVE})
  target_link_options(lvsim PRIVATE LINKER:--as-needed)
endif()

# Nor should every run wait for the three libraries that read workbooks.
option(LVSIM_STATIC_XLSX "Link minizip, zlib and Expat into the program, where they are static" ON)
find_library(MINIZIP_ARCHIVE libminizip.a)
find_library(ZLIB_ARCHIVE libz.a)
find_library(EXPAT_ARCHIVE libexpat.a)
if(LVSIM_STATIC_XLSX AND MINIZIP_ARCHIVE AND ZLIB_ARCHIVE AND EXPAT_ARCHIVE
   AND CMAKE_SYSTEM_NAME STREQUAL Linux)
  target_link_libraries(lvsim PRIVATE ${MINIZIP_ARCHIVE} ${ZLIB_ARCHIVE} ${EXPAT_ARCHIVE})
  target_link_options(lvsim PRIVATE LINKER:--as-needed)
endif()

# GCC's OpenMP reads its settings as it is loaded, so main.c can choose one only if it is linked in.
find_library(OPENMP_ARCHIVE libgomp.a HINTS ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
if(OPENMP_ARCHIVE AND "gomp" IN_LIST OpenMP_C_LIB_NAMES AND CMAKE_SYSTEM_NAME STREQUAL Linux)
  target_link_libraries(lvsim PRIVATE ${OPENMP_ARCHIVE} ${CMAKE_DL_LIBS})
  target_link_options(lvsim PRIVATE LINKER:--as-needed)
endif()

if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(TARGET lvsim POST_BUILD
      COMMAND lvsim help man > lvsim.1
      COMMAND lvsim help bash > lvsim.bash
      COMMAND lvsim help zsh > lvsim.zsh)
endif()

include(GNUInstallDirs)
install(TARGETS lvsim)
install(TARGETS lvsim_library EXPORT lvsim-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
add_subdirectory(packaging)
