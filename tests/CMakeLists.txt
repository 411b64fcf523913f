# SPDX-License-Identifier: GPL-3.0-or-later
# What `ctest` runs, against the build folder.

add_subdirectory(cpp)
if(VITERBI_CODEC_ONLY)
    return()
endif()

add_test(NAME doctor COMMAND "${Python_EXECUTABLE}" "${PROJECT_BINARY_DIR}/bin/gr_viterbi" doctor)
add_test(NAME quick_suite COMMAND "${Python_EXECUTABLE}" -m pytest -m quick --numprocesses=auto
         WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
set(environment "PATH=path_list_prepend:${PROJECT_BINARY_DIR}/bin"
                "PYTHONPATH=path_list_prepend:${PROJECT_BINARY_DIR}/python"
                "GRC_BLOCKS_PATH=path_list_prepend:${PROJECT_BINARY_DIR}/grc")
set_tests_properties(doctor quick_suite PROPERTIES ENVIRONMENT_MODIFICATION "${environment}")

execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
            "from importlib.util import find_spec; import sys; assert all(map(find_spec, sys.argv[1:]))"
            hypothesis pytest_timeout xdist
    RESULT_VARIABLE lacks_pytest ERROR_QUIET)
if(lacks_pytest)
    message(STATUS "ctest leaves out the suite, which needs hypothesis, pytest-timeout and pytest-xdist")
    set_tests_properties(quick_suite PROPERTIES DISABLED ON)
endif()
