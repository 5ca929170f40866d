// Functions and operators. They are interned for the whole process: compare them by address.
#pragma once

#include <string>
#include <string_view>

namespace pleakc {

enum class FunctionId {
#define FUNCTION(id, ...) id,
#include "ir/Functions.def"
  Other,
};

enum class FunctionKind { Scalar, Aggregate, Window, Set };

enum class Syntax {
  Call,
  Infix,
  Prefix,
  Postfix,
  Keyword, ///< Without brackets, as `current_date`.
  Special,
};

/// When a function's result is NULL.
enum class Nulls {
  Exact,        ///< If and only if an operand is.
  Strict,       ///< If an operand is, and perhaps otherwise.
  OnlyFromNull, ///< Only if an operand is.
  Never,
  Any,
};

struct Function {
  FunctionId id = FunctionId::Other;
  std::string name;
  int arity = -1; ///< -1 for any.
  FunctionKind kind = FunctionKind::Scalar;
  Syntax syntax = Syntax::Call;
  Nulls nulls = Nulls::Any;
  bool isVolatile = false; ///< Equal operands may give different results, as with `random()`.

  static const Function *get(FunctionId id);
  /// The entry of Functions.def with this spelling, or one of its aliases; null if there is none.
  static const Function *find(std::string_view name, Syntax syntax, size_t arity);
  /// A built-in that Functions.def does not list. It depends on nothing but its operands.
  static const Function *other(std::string_view name, FunctionKind kind, Syntax syntax, Nulls nulls,
                               bool isVolatile = false);

  bool isStrict() const { return nulls == Nulls::Exact || nulls == Nulls::Strict; }
  bool isComparison() const { return id >= FunctionId::Equal && id <= FunctionId::GreaterEqual; }
  bool isCast() const { return id == FunctionId::Cast || id == FunctionId::ImplicitCast; }
};

} // namespace pleakc
