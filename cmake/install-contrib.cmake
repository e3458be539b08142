# Runs at install time, when --prefix is known: points the installed examples at the installed program.
# Given: contrib_source, and contrib_destination and program, which may be relative to the prefix.
get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
cmake_path(ABSOLUTE_PATH program BASE_DIRECTORY "${prefix}" NORMALIZE)
cmake_path(ABSOLUTE_PATH contrib_destination BASE_DIRECTORY "${prefix}")

function(name_program file from to)
    file(READ "${contrib_source}/${file}" text)
    string(REPLACE "${from}" "${to}" text "${text}")
    file(WRITE "$ENV{DESTDIR}${contrib_destination}/${file}" "${text}")
endfunction()

string(REPLACE "%" "%%" unit_program "${program}")
if(unit_program MATCHES " ")
    set(unit_program "\"${unit_program}\"")
endif()
foreach(unit metrics settings settings@)
    name_program(systemd/nvmelens-${unit}.service /usr/bin/nvmelens "${unit_program}")
endforeach()
name_program(icinga/nvmelens.conf /usr/bin/nvmelens "${program}")
