#include "ir/Column.h"

#include <algorithm>

namespace pleakc {
namespace {

constexpr auto byColumnId = [](const Column *a, const Column *b) { return a->id < b->id; };

} // namespace

ColumnSet::ColumnSet(Columns columns) : columns_(std::move(columns)) {
  std::sort(columns_.begin(), columns_.end(), byColumnId);
  columns_.erase(std::unique(columns_.begin(), columns_.end()), columns_.end());
}

void ColumnSet::insert(const Column *column) {
  auto place = std::lower_bound(columns_.begin(), columns_.end(), column, byColumnId);
  if (place == columns_.end() || *place != column)
    columns_.insert(place, column);
}

void ColumnSet::insert(const ColumnSet &other) {
  if (other.size() <= 2) {
    for (const Column *column : other)
      insert(column);
    return;
  }
  Columns merged(size() + other.size());
  merged.erase(
      std::set_union(begin(), end(), other.begin(), other.end(), merged.begin(), byColumnId),
      merged.end());
  columns_ = std::move(merged);
}

void ColumnSet::erase(const Columns &columns) {
  for (const Column *column : columns) {
    if (columns_.empty())
      return;
    auto place = std::lower_bound(columns_.begin(), columns_.end(), column, byColumnId);
    if (place != columns_.end() && *place == column)
      columns_.erase(place);
  }
}

bool ColumnSet::contains(const Column *column) const {
  return std::binary_search(begin(), end(), column, byColumnId);
}

bool ColumnSet::includes(const ColumnSet &other) const {
  if (other.size() > size())
    return false;
  if (other.size() == 1)
    return contains(*other.begin());
  // Both are in one order, so addresses will do, which spares a load for each column.
  auto next = begin();
  return std::all_of(other.begin(), other.end(), [&](const Column *column) {
    return (next = std::find(next, end(), column)) != end();
  });
}

bool ColumnSet::containsAnyOf(const Columns &columns) const {
  return !empty() && std::any_of(columns.begin(), columns.end(),
                                 [&](const Column *column) { return contains(column); });
}

} // namespace pleakc
