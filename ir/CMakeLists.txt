pleakc_layer(ir fmt::fmt)
target_include_directories(pleakc_ir PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_include_directories(pleakc_ir SYSTEM PUBLIC ${LLVM_INCLUDE_DIR})
target_compile_definitions(pleakc_ir PUBLIC LLVM_DISABLE_ABI_BREAKING_CHECKS_ENFORCING=1)
