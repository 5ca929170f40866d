find_package(CLI11 REQUIRED)

pleakc_layer(driver pleakc_frontend pleakc_passes pleakc_backends)
target_link_libraries(pleakc_driver PRIVATE CLI11::CLI11 Threads::Threads ${CMAKE_DL_LIBS})
target_compile_definitions(pleakc_driver PUBLIC PLEAKC_VERSION="${PROJECT_VERSION}")

add_executable(pleakc Main.cpp)
pleakc_link_whole(pleakc driver frontend passes backends ir)
# Plug-ins take their symbols from the program.
set_target_properties(pleakc PROPERTIES ENABLE_EXPORTS ON)

add_subdirectory(install)
