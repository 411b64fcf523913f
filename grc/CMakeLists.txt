# Each block's description is a template over the shared pieces in parts/, and over the table of
# codes, so that no block can offer other codes or defaults than the rest.

set(catalogue "${PROJECT_SOURCE_DIR}/lib/codec/code/catalogue.cc")
set(row "\\{\"([a-z0-9_]+)\", \"[^\"]+\", \"[a-z_]+\", \"([^\"]+)\"\\},")
file(STRINGS "${catalogue}" rows REGEX "${row}")
list(TRANSFORM rows REPLACE " *${row}" "\\1" OUTPUT_VARIABLE CODE_NAMES)
list(TRANSFORM rows REPLACE " *${row}" "'\\2'" OUTPUT_VARIABLE CODE_TITLES)
list(JOIN CODE_NAMES ", " CODE_NAMES)
list(JOIN CODE_TITLES ", " CODE_TITLES)

# parts/name.txt becomes @name@.
file(GLOB parts CONFIGURE_DEPENDS parts/*.txt)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${catalogue}" ${parts})
foreach(path IN LISTS parts)
    cmake_path(GET path STEM name)
    file(READ "${path}" text)
    string(REGEX REPLACE "\n$" "" text "${text}")
    string(CONFIGURE "${text}" ${name} @ONLY)
endforeach()

# The chosen code: as the editor evaluates it, as Python source, and as C++ source.
set(code_value [[custom_code if code == "custom" else code]])
set(code_python [[${custom_code if code == "custom" else repr(str(code))}]])
set(code_cpp [[<%! import json %>${json.dumps(custom_code() if code == "custom" else str(code))}]])
set(fec_lists_python [=[${"".join(f" for _ in range({size})]" for size in reversed((dim1, dim2)[:int(ndim)]))}]=])
set(input_cpp [[{viterbi::InputKind::${input.cpp}, ${soft_bits}}]])
set(depth_cpp [[${"std::nullopt" if depth() is None else depth}, ${"std::nullopt" if start_state() is None else start_state}]])
set(packed_cpp [[${str(packed()).lower()}]])
set(frame_options_cpp [[{viterbi::Termination::${termination}, @input_cpp@, ${"std::nullopt" if length() is None else length}, @packed_cpp@}]])
string(CONFIGURE "${frame_options_cpp}" frame_options_cpp @ONLY)
set(ccsds_format_cpp [[{${"std::nullopt" if frame_bytes() is None else frame_bytes}, ${interleave}, ${str(basis == "dual").lower()}, ${str(randomiser()).lower()}, ${str(differential()).lower()}}]])

file(GLOB templates CONFIGURE_DEPENDS *.block.yml.in)
foreach(template IN LISTS templates)
    cmake_path(GET template STEM LAST_ONLY description)
    configure_file("${template}" "${description}" @ONLY)
    install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${description}" DESTINATION "${grc_dir}")
endforeach()
