// Columns are identities: two columns with one name are still two columns.
#pragma once

#include "ir/Type.h"

#include <cstdint>

namespace pleakc {

class Op;

struct Column {
  std::string name;
  const Type *type = nullptr;
  uint32_t id = 0;             ///< Dense in its module, in order of creation.
  const Op *definer = nullptr; ///< The one operation that makes it.
  uint32_t index = 0;          ///< Its place among the definer's outputs.
};

using Columns = std::vector<const Column *>;

/// A set of columns in order of id, so that walking it is deterministic.
class ColumnSet {
public:
  ColumnSet() = default;
  explicit ColumnSet(Columns columns);

  void insert(const Column *column);
  void insert(const ColumnSet &other);
  void erase(const Columns &columns);
  bool contains(const Column *column) const;
  bool includes(const ColumnSet &other) const;
  bool containsAnyOf(const Columns &columns) const;

  bool empty() const { return columns_.empty(); }
  size_t size() const { return columns_.size(); }
  Columns::const_iterator begin() const { return columns_.begin(); }
  Columns::const_iterator end() const { return columns_.end(); }
  const Columns &list() const { return columns_; }
  bool operator==(const ColumnSet &) const = default;

private:
  Columns columns_;
};

} // namespace pleakc
