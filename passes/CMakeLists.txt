find_library(Z3_LIBRARY z3 REQUIRED)

pleakc_layer(passes pleakc_ir)
target_link_libraries(pleakc_passes PRIVATE Boost::headers ${Z3_LIBRARY})
