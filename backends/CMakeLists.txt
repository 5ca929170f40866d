find_package(SQLite3 REQUIRED)
find_package(PostgreSQL REQUIRED)

pleakc_layer(backends pleakc_ir)
target_link_libraries(pleakc_backends PRIVATE nlohmann_json::nlohmann_json SQLite::SQLite3 PostgreSQL::PostgreSQL)
