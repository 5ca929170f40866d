// The catalogue's entry for an input table.
#pragma once

#include "ir/Op.h"

namespace pleakc {

/// Analyses rely on every constraint here, so it lists only those that hold for all of the rows.
/// The front end may add to them until the first pass runs.
struct Table {
  struct ForeignKey {
    Columns columns;
    const Table *target = nullptr;
    Columns targetColumns;
  };

  std::string schema = "public";
  std::string name;
  const InputOp *input = nullptr; ///< Read it through a ScanOp.
  ColumnSet notNull;              ///< The primary key's columns too.
  Columns primaryKey;             ///< Empty for none.
  /// All unique keys, the primary one too. Rows with a NULL in a key may repeat it.
  std::vector<Columns> keys;
  Exprs checks; ///< Over columns(); each is true or NULL on every row.
  std::vector<ForeignKey> foreignKeys;
  bool hasHeirs = false;           ///< Tables inherit from it, and their rows are not its own.
  std::string element;             ///< The BPMN id of a reference to its data object, if any.
  std::vector<std::string> seenBy; ///< The participants who hold it.

  const Columns &columns() const { return input->outputs(); }
  /// Null if there is none of that name.
  const Column *findColumn(std::string_view columnName) const;
  /// As reports show it: with the schema in front unless that is `public`.
  std::string displayName() const { return schema == "public" ? name : schema + "." + name; }
  /// Whether a key of type `unit` allows one row at most.
  bool hasAtMostOneRow() const;
};

/// The table whose input column this is; null for any other column.
const Table *tableOf(const Column *column);

} // namespace pleakc
