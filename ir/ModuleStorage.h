// What a Module owns. Only Module and Builder look inside.
#pragma once

#include "ir/Module.h"

#include <unordered_map>
#include <unordered_set>

namespace pleakc {

struct Module::Storage {
  std::deque<Table> tables;
  std::deque<Column> columns;
  std::vector<std::unique_ptr<Op>> ops;
  std::vector<std::unique_ptr<Expr>> exprs;
  std::vector<const Expr *> referenceByColumn;
  std::unordered_multimap<size_t, const Expr *> exprsByHash;
  std::unordered_set<std::string> texts;
  uint32_t instances = 0;
};

} // namespace pleakc
