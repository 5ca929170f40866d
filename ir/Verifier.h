// Checks the rules of the IR that a Builder does not enforce.
#pragma once

#include "ir/Module.h"

namespace pleakc {

struct IrFault {
  const Op *op = nullptr; ///< Null for a fault in the process.
  std::string message;
};

/// Shape, scoping and types, of all that the module reaches. Empty for a valid module.
std::vector<IrFault> verify(const Module &module);

/// That every index is in range, and that nothing is its own ancestor. Process::connect() needs it.
void verifyProcess(const Process &process, std::vector<IrFault> &faults);

} // namespace pleakc
