# SPDX-License-Identifier: GPL-3.0-or-later
set(package_dir "${site_dir}/gnuradio/viterbi")
set(built_package "${CMAKE_CURRENT_BINARY_DIR}/gnuradio/viterbi")

file(GLOB bindings CONFIGURE_DEPENDS viterbi/bindings/*.cc)
Python_add_library(_native MODULE WITH_SOABI ${bindings})
target_include_directories(_native SYSTEM PRIVATE "${PYBIND11_INCLUDE_DIR}")
target_compile_definitions(_native PRIVATE VITERBI_VERSION="${PROJECT_VERSION}" VITERBI_BLOCKS)
target_compile_options(_native PRIVATE -O1) # nothing here runs per sample
target_link_libraries(_native PRIVATE gnuradio-viterbi)

# The path from one install folder to another.
function(path_between result from to)
    cmake_path(ABSOLUTE_PATH from BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}" NORMALIZE)
    cmake_path(ABSOLUTE_PATH to BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}" NORMALIZE)
    file(RELATIVE_PATH path "${from}" "${to}")
    set(${result} "${path}" PARENT_SCOPE)
endfunction()

path_between(to_libraries "${package_dir}" "${library_dir}")
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${built_package}"
                                         INSTALL_RPATH "$ORIGIN/${to_libraries}")
install(TARGETS _native DESTINATION "${package_dir}")

# The build folder holds a whole package, of links to the sources.
file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/viterbi"
     viterbi/*.py viterbi/*.pyi viterbi/py.typed)
foreach(module IN LISTS modules)
    cmake_path(GET module PARENT_PATH folder)
    file(MAKE_DIRECTORY "${built_package}/${folder}")
    file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/viterbi/${module}" "${built_package}/${module}"
         SYMBOLIC COPY_ON_ERROR)
    install(FILES "viterbi/${module}" DESTINATION "${package_dir}/${folder}")
endforeach()

set(interpreter "${Python_EXECUTABLE}")
set(to_site "../python")
configure_file(gr_viterbi.in "${PROJECT_BINARY_DIR}/bin/gr_viterbi" @ONLY)
if(SKBUILD)
    set(interpreter python) # pip puts the venv's in its place
    set(to_site ".")
else()
    path_between(to_site "${command_dir}" "${site_dir}")
endif()
configure_file(gr_viterbi.in gr_viterbi @ONLY)
install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/gr_viterbi" DESTINATION "${command_dir}")
