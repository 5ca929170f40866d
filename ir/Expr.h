// Scalar expressions: typed, immutable and hash-consed, so equal ones have one address.
// They mean what they mean in PostgreSQL, NULLs included. Make them with a Builder.
#pragma once

#include "ir/Column.h"
#include "ir/Function.h"

#include <llvm/Support/Casting.h>
#include <optional>

namespace pleakc {

using llvm::cast;
using llvm::dyn_cast;
using llvm::dyn_cast_or_null;
using llvm::isa;

class Expr;
using Exprs = std::vector<const Expr *>;

enum class ExprKind { ColumnRef, Literal, Call, Subquery, Choice, Opaque };

/// What an expression or an operation holds anywhere inside, shared relations included.
struct Traits {
  bool hasVolatile = false; ///< Evaluating it twice may give two results.
  bool hasChoice = false;   ///< It depends on the run: a Choice or a loop.
  bool hasOpaque = false;

  void add(Traits other) {
    hasVolatile |= other.hasVolatile;
    hasChoice |= other.hasChoice;
    hasOpaque |= other.hasOpaque;
  }
};

class Expr {
public:
  virtual ~Expr() = default;

  ExprKind kind() const { return kind_; }
  const Type *type() const { return type_; }
  /// Dense in its module; greater than the ids of its operands.
  uint32_t id() const { return id_; }
  const Exprs &operands() const { return operands_; }
  const Expr *operand(size_t index) const { return operands_[index]; }
  /// The columns that it takes from outside, through subqueries too.
  const ColumnSet &freeColumns() const { return freeColumns_; }
  Traits traits() const { return traits_; }
  bool hasSubquery() const { return hasSubquery_; }
  /// The number of nodes when written out as a tree, less subqueries' relations. It saturates.
  uint32_t treeSize() const { return treeSize_; }

  bool isCall(FunctionId id) const;
  /// The column, if this is a bare reference to one.
  const Column *asColumn() const;
  bool isNull() const;
  bool isTrue() const;
  bool isFalse() const;

protected:
  Expr(ExprKind kind, const Type *type, Exprs operands = {})
      : kind_(kind), type_(type), operands_(std::move(operands)) {}

private:
  friend class Builder;
  ExprKind kind_;
  uint32_t id_ = 0;
  const Type *type_;
  Exprs operands_;
  ColumnSet freeColumns_;
  Traits traits_;
  bool hasSubquery_ = false;
  uint32_t treeSize_ = 1;
};

template <ExprKind Kind> struct ExprOfKind : Expr {
  explicit ExprOfKind(const Type *type, Exprs operands = {})
      : Expr(Kind, type, std::move(operands)) {}
  static bool classof(const Expr *expr) { return expr->kind() == Kind; }
};

struct ColumnRef final : ExprOfKind<ExprKind::ColumnRef> {
  using ExprOfKind::ExprOfKind;
  const Column *column = nullptr;
};

struct Literal final : ExprOfKind<ExprKind::Literal> {
  using ExprOfKind::ExprOfKind;
  /// What PostgreSQL reads as this value of the type; empty for NULL. Booleans are `true`, `false`.
  std::optional<std::string> text;
  /// The nearest double, if the type is a number and the text a finite one.
  std::optional<double> number() const;
};

/// Operands already have the types that the function takes: casts are explicit.
struct Call final : ExprOfKind<ExprKind::Call> {
  using ExprOfKind::ExprOfKind;
  const Function *function = nullptr;
  uint32_t instance = 0; ///< Tells apart the calls of a volatile function; otherwise 0.
};

enum class SubqueryKind {
  Exists, ///< No operand.
  Scalar, ///< The operand on the only row; NULL if there is none.
  Array,  ///< The operand on each row, in the relation's order.
  Any,    ///< The three-valued OR of the operand over the rows. ALL is `NOT ANY (NOT p)`.
};

/// The only expression that holds a relation. Its operand also sees that relation's outputs.
struct Subquery final : ExprOfKind<ExprKind::Subquery> {
  using ExprOfKind::ExprOfKind;
  SubqueryKind form = SubqueryKind::Exists;
  const Op *relation = nullptr;
};

/// Whether a run takes one way out of a gateway, where SQL does not say. Never NULL. The operands
/// are the data that the choice is known to depend on.
struct Choice final : ExprOfKind<ExprKind::Choice> {
  using ExprOfKind::ExprOfKind;
  std::string gateway;   ///< BPMN id.
  std::string flow;      ///< BPMN id.
  std::string label;     ///< For readers: `Port reachable? = yes`.
  bool exclusive = true; ///< No other flow of the gateway is then taken.
};

/// A value that is not understood: it may disclose all of its operands, and change without bound.
struct OpaqueExpr final : ExprOfKind<ExprKind::Opaque> {
  using ExprOfKind::ExprOfKind;
  std::string name;      ///< For readers: the unknown function's name.
  uint32_t instance = 0; ///< Two calls are not taken to be equal.
};

/// The operands of nested ANDs; none for `true`.
Exprs conjunctsOf(const Expr *condition);
const Expr *withoutImplicitCasts(const Expr *expr);

} // namespace pleakc
