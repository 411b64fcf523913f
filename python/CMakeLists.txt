# SPDX-License-Identifier: GPL-3.0-or-later
set(package_dir "${site_dir}/gnuradio/viterbi")
set(built_package "${CMAKE_CURRENT_BINARY_DIR}/gnuradio/viterbi")

file(GLOB bindings CONFIGURE_DEPENDS viterbi/bindings/*.cc)
list(FILTER bindings EXCLUDE REGEX "/blocks.cc$")
Python_add_library(_native MODULE WITH_SOABI ${bindings})
target_include_directories(_native SYSTEM PRIVATE "${PYBIND11_INCLUDE_DIR}")
target_include_directories(_native PRIVATE "${PROJECT_SOURCE_DIR}/lib/codec") # for dsp/
target_compile_definitions(_native PRIVATE VITERBI_VERSION="${PROJECT_VERSION}")
if(NOT MSVC)
    # Only the demodulator's loops run per sample, and the rest compiles far sooner like this.
    list(FILTER bindings EXCLUDE REGEX "/waveforms.cc$")
    set_source_files_properties(${bindings} viterbi/bindings/blocks.cc PROPERTIES COMPILE_OPTIONS -O1)
endif()
if(VITERBI_BLOCKS)
    target_sources(_native PRIVATE viterbi/bindings/blocks.cc)
    target_compile_definitions(_native PRIVATE VITERBI_BLOCKS ${pybind11_definitions})
    target_link_libraries(_native PRIVATE gnuradio-viterbi)
else()
    target_link_libraries(_native PRIVATE gnuradio-viterbi-codec)
endif()

# The path from one install folder to another.
function(path_between result from to)
    cmake_path(ABSOLUTE_PATH from BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}" NORMALIZE)
    cmake_path(ABSOLUTE_PATH to BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}" NORMALIZE)
    file(RELATIVE_PATH path "${from}" "${to}")
    set(${result} "${path}" PARENT_SCOPE)
endfunction()

path_between(to_libraries "${package_dir}" "${library_dir}")
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${built_package}"
                                         INSTALL_RPATH "${own_folder}/${to_libraries}")
install(TARGETS _native DESTINATION "${package_dir}")

# The build folder holds a whole package, of links to the sources.
file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/viterbi"
     viterbi/*.py viterbi/*.pyi viterbi/py.typed)
file(GLOB_RECURSE stale RELATIVE "${built_package}" "${built_package}/*.py")
list(REMOVE_ITEM stale ${modules})
foreach(module IN LISTS stale) # its source has moved since the last build
    file(REMOVE "${built_package}/${module}")
endforeach()
foreach(module IN LISTS modules)
    cmake_path(GET module PARENT_PATH folder)
    file(MAKE_DIRECTORY "${built_package}/${folder}")
    file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/viterbi/${module}" "${built_package}/${module}"
         SYMBOLIC COPY_ON_ERROR)
    install(FILES "viterbi/${module}" DESTINATION "${package_dir}/${folder}")
endforeach()
# GNU Radio's package searches its own folder first, where an installed copy would hide the build.
file(CONFIGURE OUTPUT gnuradio/__init__.py
     CONTENT "import pkgutil\n\n__path__ = pkgutil.extend_path(__path__, __name__)\n")

set(interpreter "${Python_EXECUTABLE}")
set(to_site "../python")
configure_file(gr_viterbi.in "${PROJECT_BINARY_DIR}/bin/gr_viterbi" @ONLY)
if(SKBUILD) # pip makes the command from this module, in each platform's own way
    set(interpreter python)
    set(to_site ".")
    configure_file(gr_viterbi.in gr_viterbi @ONLY)
    install(FILES "${CMAKE_CURRENT_BINARY_DIR}/gr_viterbi" DESTINATION . RENAME gr_viterbi.py)
else()
    path_between(to_site "${command_dir}" "${site_dir}")
    configure_file(gr_viterbi.in gr_viterbi @ONLY)
    install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/gr_viterbi" DESTINATION "${command_dir}")
endif()
