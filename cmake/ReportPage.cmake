# Makes report_page.hpp, which holds the report's page with its scripts inside.
set(report_folder ${PROJECT_SOURCE_DIR}/src/report)
set(SCRIPTS "")
foreach(script charts.js field.js wells.js transport.js sweep.js studies.js report.js)
  file(READ ${report_folder}/${script} text)
  string(APPEND SCRIPTS "${text}\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${report_folder}/${script})
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${report_folder}/page.html)
file(READ ${report_folder}/page.html page)
string(REPLACE "@SCRIPTS@" "${SCRIPTS}" PAGE "${page}")
file(CONFIGURE OUTPUT generated/report_page.hpp @ONLY
  CONTENT "#pragma once\ninline constexpr const char* report_page = R\"page(@PAGE@)page\";\n")
