// SQL scripts to IR: all that the driver and the BPMN front end use of the SQL front end.
#pragma once

#include "ir/Builder.h"
#include "ir/Diagnostics.h"

namespace pleakc::sql {

/// Says which version of each table a statement sees. Names are those that reports show.
class Environment {
public:
  virtual ~Environment() = default;
  /// The version that writes have left; null if there was no write.
  virtual const Op *read(const std::string &table) = 0;
  /// Takes a new version, and lists it in the module's steps.
  virtual void write(StoreOp *version) = 0;
  virtual void drop(const std::string &table) = 0;
};

struct LoweringOptions {
  bool inferSchema = false;
};

/// Lowers scripts that run one after the other, and fills the module's tables, steps and outputs.
void lowerScripts(const std::vector<SourceText> &scripts, Module &module, Diagnostics &diagnostics,
                  const LoweringOptions &options);

} // namespace pleakc::sql
