// Several changes as one whose body is just a number of slots. It keeps long workflows linear, and
// gives loops something to iterate on.
#pragma once

#include "passes/bounds/Change.h"

namespace pleakc::bounds {

class Summary {
public:
  /// Of changes to a relation with the outputs of `op`.
  Summary(Workspace &workspace, const Op *op, const std::vector<const Change *> &changes);

  /// Comes to cover `other` as well, in a run in which only one of the two happens. With `widens`,
  /// what grows goes to its limit. False if nothing grew.
  bool cover(const Summary &other, bool widens);
  /// Takes the ranges of the whole relation, which need no iteration.
  void forgetRanges();
  /// One change, or none.
  Changes changes() const;

private:
  void addValue(size_t index, const ValueRange &range, const std::optional<Drift> &drift,
                bool isFirst);

  Workspace &workspace_;
  const Op *op_;
  Bound slots_;
  Change flags_; ///< Its body is empty.
  std::vector<ValueRange> ranges_;
  std::vector<std::optional<Drift>> drifts_;
};

/// A summary for each kind of slot.
Changes summarise(Workspace &workspace, const Op *op, const Changes &changes);

} // namespace pleakc::bounds
