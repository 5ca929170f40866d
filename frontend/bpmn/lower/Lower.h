// Lowers a model's process and scripts to SSA.
#pragma once

#include "frontend/bpmn/Import.h"
#include "frontend/bpmn/reader/Model.h"

namespace pleakc::bpmn {

/// Fills the module's tables, steps and outputs, and the process's scripts and tables.
void lowerModel(Model &model, const std::vector<SourceText> &files, Module &module,
                Diagnostics &diagnostics, const ImportOptions &options);

} // namespace pleakc::bpmn
