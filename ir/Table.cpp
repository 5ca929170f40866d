#include "ir/Table.h"

namespace pleakc {

const Column *Table::findColumn(std::string_view columnName) const {
  for (const Column *column : columns())
    if (column->name == columnName)
      return column;
  return nullptr;
}

bool Table::hasAtMostOneRow() const {
  for (const Columns &key : keys)
    if (key.size() == 1 && key[0]->type->kind == TypeKind::Unit && notNull.contains(key[0]))
      return true;
  return false;
}

const Table *tableOf(const Column *column) {
  const auto *input = dyn_cast_or_null<InputOp>(column->definer);
  return input ? input->table : nullptr;
}

} // namespace pleakc
