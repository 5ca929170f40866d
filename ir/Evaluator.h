// Runs IR on real data. Passes know this interface, and never an engine.
#pragma once

#include "ir/Report.h"

namespace pleakc {

class Evaluator {
public:
  virtual ~Evaluator() = default;

  /// The rows of a closed relation, with PostgreSQL's meaning. A cell is null, a bool, an int64_t
  /// for an integer type, a double for another number, or else its text. All calls see the same
  /// data. Throws UsageError if the engine is lost, and InputError if it refuses the query.
  virtual std::vector<ValueList> evaluate(const Op *relation) = 0;
};

} // namespace pleakc
