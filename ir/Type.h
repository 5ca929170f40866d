// PostgreSQL's types. They are interned for the whole process: compare them by address.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pleakc {

enum class TypeKind {
  Unknown, ///< Of a literal that nothing has typed yet, or of a value that is not understood.
  Bool,
  Int2,
  Int4,
  Int8,
  Numeric,
  Float4,
  Float8,
  Text,
  Varchar,
  Char, ///< `bpchar`, whose comparisons ignore trailing blanks.
  Date,
  Time,
  TimeTz,
  Timestamp,
  TimestampTz,
  Interval,
  Json,
  Jsonb,
  Point,
  Unit, ///< Pleak's type with one value: a table keyed by it has at most one row.
  Array,
  Record,
  Enum,
  Other, ///< Known by name alone, such as `uuid`.
};

/// A domain is not a type here: its columns have its base type and its constraints.
struct Type {
  struct Field {
    std::string name;
    const Type *type;
  };

  TypeKind kind = TypeKind::Unknown;
  /// As SQL spells it, quoted where needed and without modifiers: `double precision`, `text[]`.
  std::string name;
  std::vector<int> modifiers;      ///< The 10 and 2 of `numeric(10,2)`.
  const Type *element = nullptr;   ///< Of an array.
  std::vector<Field> fields;       ///< Of a record.
  std::vector<std::string> labels; ///< Of an enum, in order.

  /// For the kinds before Array.
  static const Type *get(TypeKind kind);
  /// The type whose `name` this is, of kind Other if no kind before Array has that name.
  static const Type *named(std::string_view name);
  static const Type *arrayOf(const Type *element);
  /// An anonymous row has the name `record`.
  static const Type *record(std::string name, std::vector<Field> fields);
  static const Type *enumeration(std::string name, std::vector<std::string> labels);
  const Type *withModifiers(std::vector<int> modifiers) const;
  const Type *withoutModifiers() const { return modifiers.empty() ? this : withModifiers({}); }

  /// The name with its modifiers, for a cast: `timestamp(3) with time zone`.
  std::string str() const;

  bool isInteger() const { return kind >= TypeKind::Int2 && kind <= TypeKind::Int8; }
  bool isFloat() const { return kind == TypeKind::Float4 || kind == TypeKind::Float8; }
  bool isNumber() const { return kind >= TypeKind::Int2 && kind <= TypeKind::Float8; }
  bool isString() const { return kind >= TypeKind::Text && kind <= TypeKind::Char; }
  /// Whether values that are `=` cannot be told apart. Not so for 1.0 and 1.00, or 0 and -0.
  bool equalMeansIdentical() const;
};

} // namespace pleakc
