# Makes report_page.hpp, which holds the report's page and its scripts. Each is a literal of its
# own, since compilers need take none longer than 65,536 characters.
function(read_report_file name variable)
  set(path ${PROJECT_SOURCE_DIR}/src/report/${name})
  file(READ ${path} text)
  set(${variable} "R\"page(${text})page\"" PARENT_SCOPE)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
endfunction()

read_report_file(page.html PAGE)
set(SCRIPTS "")
foreach(script charts map viewer flat raster solid field wells transport sweep studies report)
  read_report_file(${script}.js literal)
  string(APPEND SCRIPTS "${literal},\n")
endforeach()
file(CONFIGURE OUTPUT generated/report_page.hpp @ONLY CONTENT "#pragma once
inline constexpr const char* report_page = @PAGE@;
inline constexpr const char* report_scripts[] = {@SCRIPTS@};
")
