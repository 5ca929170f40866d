pleakc_layer(frontend pleakc_ir)
target_link_libraries(pleakc_frontend PRIVATE
  pleakc_grammar
  Boost::headers
  nlohmann_json::nlohmann_json)

find_package(EXPAT REQUIRED)
target_link_libraries(pleakc_frontend PRIVATE EXPAT::EXPAT)
