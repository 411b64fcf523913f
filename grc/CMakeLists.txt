# SPDX-License-Identifier: GPL-3.0-or-later
# Each block's description is a template. In it, @name@ stands for the file parts/name.txt or for
# one of the drop-down lists below, so that no block can offer other codes or defaults than the rest.
# Python that is too long for a template is in python/viterbi/blocks/grc_templates.py.

# Sets PREFIX_NAMES and PREFIX_TITLES from a table in the codec. On the first line of each row,
# `row` must match the name as its first group, and the title as its second.
function(read_options prefix source row)
    set(source "${PROJECT_SOURCE_DIR}/lib/codec/${source}")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${source}")
    file(STRINGS "${source}" rows REGEX "^ *${row}")
    if(NOT rows)
        message(FATAL_ERROR "No line of ${source} matches ${row}")
    endif()
    list(TRANSFORM rows REPLACE "^ *${row}.*" "\\1" OUTPUT_VARIABLE names)
    list(TRANSFORM rows REPLACE "^ *${row}.*" "'\\1: \\2'" OUTPUT_VARIABLE titles)
    list(TRANSFORM titles REPLACE ":puncture=[01]+" " punctured")
    list(JOIN names ", " names)
    list(JOIN titles ", " titles)
    set(${prefix}_NAMES "${names}" PARENT_SCOPE)
    set(${prefix}_TITLES "${titles}" PARENT_SCOPE)
endfunction()

read_options(CODE code/catalogue.cc [[{"([a-z0-9_]+)", "([^"]+)", ]])
read_options(LINK link/links.cc [[[a-z_]+\("([a-z0-9_]+)", "([^"]+)"]])
read_options(TCM code/tcm.cc [[{"([a-z0-9_]+)", (.*)},$]])

file(GLOB parts CONFIGURE_DEPENDS parts/*.txt)
file(GLOB templates CONFIGURE_DEPENDS *.block.yml.in)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${parts} ${templates})
foreach(path IN LISTS parts)
    cmake_path(GET path STEM name)
    file(READ "${path}" text)
    string(REGEX REPLACE "\n$" "" ${name} "${text}")
endforeach()

foreach(template IN LISTS templates)
    cmake_path(GET template STEM LAST_ONLY description)
    # The block that is made to validate the dialog. A frame_sink would open its file.
    string(REGEX REPLACE "^.*viterbi_(.*).block.yml" "\\1" checked_block "${description}")
    string(REPLACE frame_sink link_encoder checked_block "${checked_block}")
    file(READ "${template}" text)
    while(text MATCHES "@[A-Za-z_]+@") # a part may name other parts
        string(CONFIGURE "${text}" text @ONLY)
    endwhile()
    file(CONFIGURE OUTPUT "${description}" CONTENT "@text@" @ONLY)
    install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${description}" DESTINATION "${grc_dir}")
endforeach()
