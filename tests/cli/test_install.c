/* What is delivered works away from the checkout. */
#include "support/test.h"

#include <gsl/gsl_version.h>

static void require(const char *program)
{
    if (shell("command -v %s", program).status != 0) {
        skip();
    }
}

/* The example settles at (100 - 0.5*80, 80 - 0.4*100)/(1 - 0.5*0.4). */
static void assert_installed(const char *prefix)
{
    assert_string_equal(output_of("%s/bin/lvsim example competition | %s/bin/lvsim run - --set "
                                  "time.end=500 --digits 6 | tail -n 1",
                                  prefix, prefix),
                        "500,75,50\n");
    assert_int_equal(
        shell("cd %s && ls share/man/man1/lvsim.1* share/lvsim/model.schema.json "
              "share/bash-completion/completions/lvsim share/lvsim/examples/chaos.json "
              "share/zsh/vendor-completions/_lvsim include/lvsim/lvsim.h",
              prefix)
            .status,
        0);
}

static void programs_build_against_the_installed_library(void **state)
{
    output_of("cmake --install " BINARY_DIR " --prefix \"$PWD/first\" && mv first moved");
    assert_installed("moved");
    output_of("export PKG_CONFIG_PATH=$(dirname $(find $PWD/moved -name lvsim.pc)) && "
              "cc moved/share/lvsim/examples/library/verdict.c $(pkg-config --cflags --libs lvsim) "
              "-o verdict");
    output_of("cmake -S moved/share/lvsim/examples/library -B user -DCMAKE_PREFIX_PATH=$PWD/moved "
              "&& cmake --build user");
    const char *text = output_of("./verdict examples/competition-coexistence.json");
    assert_contains(text, "coexistence: ");
    assert_contains(text, "N1 = 75 at t = 60");
    assert_string_equal(output_of("user/verdict examples/competition-coexistence.json"), text);
    assert_refused(shell("./verdict absent.json"), "absent.json");
}

/* The example is C++ as well as C. */
static void a_project_with_only_cxx_finds_the_library(void **state)
{
    require("c++");
    output_of("cmake --install " BINARY_DIR " --prefix \"$PWD/prefix\" && mkdir cxx && "
              "cp examples/library/verdict.c cxx/verdict.cpp");
    write_file("cxx/CMakeLists.txt", "cmake_minimum_required(VERSION 3.18)\n"
                                     "project(verdict CXX)\n"
                                     "find_package(lvsim REQUIRED)\n"
                                     "find_package(lvsim 1.0 REQUIRED)\n"
                                     "add_executable(verdict verdict.cpp)\n"
                                     "target_link_libraries(verdict PRIVATE lvsim::lvsim)\n");
    output_of(
        "cmake -S cxx -B cxx/build -DCMAKE_PREFIX_PATH=$PWD/prefix && cmake --build cxx/build");
    assert_contains(output_of("cxx/build/verdict examples/competition-coexistence.json"),
                    "N1 = 75 at t = 60");
    output_of("export PKG_CONFIG_PATH=$(dirname $(find $PWD/prefix -name lvsim.pc)) && "
              "c++ -std=c++11 -Wall -Wextra -pedantic -Werror cxx/verdict.cpp "
              "$(pkg-config --cflags --libs lvsim) -o cxx/verdict");
}

static void the_debian_package_holds_it_all(void **state)
{
    require("dpkg-shlibdeps");
    output_of("cpack --config " BINARY_DIR "/CPackConfig.cmake -B package");
    const char *depends = output_of("dpkg-deb --field package/lvsim_*.deb Depends");
    assert_contains(depends, "libcjson");
    assert_contains(depends, "libc6");
    output_of("dpkg-deb --extract package/lvsim_*.deb root");
    assert_installed("root/usr");
    const char *copyright = output_of("cat root/usr/share/doc/lvsim/copyright");
    assert_contains(copyright, "GNU Scientific Library " GSL_VERSION);
    assert_contains(copyright, "libgomp");
    assert_contains(copyright, "/usr/share/common-licenses/GPL-3");
}

static void a_fresh_clone_runs_with_one_command(void **state)
{
    require("git");
    if (shell("git clone -q file://" SOURCE_DIR " clone").status != 0) {
        skip(); /* the source came as an archive */
    }
    assert_string_equal(output_of("clone/dev run examples/competition.json"),
                        output_of("lvsim run examples/competition.json"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(programs_build_against_the_installed_library),
        cmocka_unit_test(a_project_with_only_cxx_finds_the_library),
        cmocka_unit_test(the_debian_package_holds_it_all),
        cmocka_unit_test(a_fresh_clone_runs_with_one_command),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
