// Makes expressions and operations in a module. It does no type checking and, apart from the
// helpers that say so, no folding.
#pragma once

#include "ir/Module.h"

namespace pleakc {

/// A column to be made.
using ColumnSpec = Type::Field;
using ColumnSpecs = std::vector<ColumnSpec>;
ColumnSpecs specsOf(const Columns &columns);

struct NamedExpr {
  std::string name;
  const Expr *value;
};

class Builder {
public:
  explicit Builder(Module &module, Origin origin = {}) : origin(origin), module_(module) {}

  Module &module() const { return module_; }
  /// Given to each new operation.
  Origin origin;

  // Expressions.

  const Expr *ref(const Column *column);
  Exprs refs(const Columns &columns);
  const Expr *literal(const Type *type, std::optional<std::string> text);
  const Expr *null(const Type *type) { return literal(type, std::nullopt); }
  const Expr *boolean(bool value);
  /// An `integer`, or a `bigint` where that is too small.
  const Expr *integer(int64_t value);
  /// A `double precision` that reads back exactly.
  const Expr *real(double value);
  const Expr *text(std::string value) {
    return literal(Type::get(TypeKind::Text), std::move(value));
  }
  /// A volatile function gets a new instance, unless one is given.
  const Expr *call(const Function *function, const Type *type, Exprs operands,
                   uint32_t instance = 0);
  const Expr *call(FunctionId id, const Type *type, Exprs operands) {
    return call(Function::get(id), type, std::move(operands));
  }
  /// A call of type `boolean`.
  const Expr *test(FunctionId id, Exprs operands);
  /// `value` itself if it has that type.
  const Expr *castTo(const Type *type, const Expr *value, FunctionId how = FunctionId::Cast);
  /// Flattened, with constants folded and repeats dropped.
  const Expr *allOf(const Exprs &conditions);
  const Expr *anyOf(const Exprs &conditions);
  /// NOT, with constants and a double negation folded.
  const Expr *negate(const Expr *condition);
  const Expr *ifThenElse(const Expr *condition, const Expr *value, const Expr *otherwise);
  const Expr *subquery(SubqueryKind form, const Op *relation, const Expr *operand = nullptr);
  const Expr *exists(const Op *relation) { return subquery(SubqueryKind::Exists, relation); }
  /// One value that holds all of a relation: the operand by which an opaque value or a choice
  /// depends on a table.
  const Expr *contentsOf(const Op *relation);
  const Expr *choice(std::string gateway, std::string flow, std::string label, bool exclusive,
                     Exprs operands = {});
  const Expr *opaqueValue(std::string name, const Type *type, Exprs operands,
                          uint32_t instance = 0);
  /// `expr` with other operands, and the same instance.
  const Expr *withOperands(const Expr *expr, Exprs operands);

  // Operations. Where `names` runs out, a new column is named after its source.

  /// A table with its InputOp, added to the module's catalogue unless `listed` is false.
  Table *table(std::string schema, std::string name, const ColumnSpecs &columns,
               bool listed = true);
  const ValuesOp *values(const ColumnSpecs &columns, std::vector<Exprs> rows);
  /// One row of no columns.
  const ValuesOp *singleRow() { return values({}, {Exprs{}}); }
  const GenerateOp *generate(const ColumnSpecs &columns,
                             std::vector<GenerateOp::Generator> generators,
                             bool ordinality = false);
  /// `input` itself if the condition is `true`.
  const Op *filter(const Op *input, const Expr *condition);
  const MapOp *map(const Op *input, const std::vector<NamedExpr> &values);
  /// A null condition is `true`.
  const JoinOp *join(JoinKind form, const Op *left, const Op *right,
                     const Expr *condition = nullptr);
  const AggregateOp *aggregate(const Op *input, Exprs keys, std::vector<AggregateCall> calls,
                               const std::vector<std::string> &names = {});
  const AggregateOp *distinct(const Op *input) {
    return aggregate(input, refs(input->outputs()), {});
  }
  const WindowOp *window(const Op *input, std::vector<WindowCall> calls,
                         const std::vector<std::string> &names = {});
  const SetOp *set(SetKind form, bool all, Ops operands);
  const SortOp *sort(const Op *input, std::vector<SortKey> keys, const Expr *limit = nullptr,
                     const Expr *offset = nullptr, bool withTies = false);
  /// Columns for a recursion to come: give them to feedback() in its step, then to recursion().
  Columns recursionColumns(const ColumnSpecs &columns);
  const FeedbackOp *feedback(const Columns &recursionColumns);
  const RecursionOp *recursion(const Columns &columns, const Op *base, const Op *step, bool all);
  /// There is at least one arm.
  const PhiOp *phi(std::vector<Arm> arms);
  LoopOp *loop(const Op *initial);
  const OpaqueOp *opaque(std::string name, const ColumnSpecs &columns, Ops reads,
                         Exprs arguments = {});
  const ScanOp *scan(const Op *source, std::string alias = {},
                     const std::vector<std::string> &names = {});
  /// The caller lists it in the module's steps or outputs.
  StoreOp *store(const Op *input, std::string name, const std::vector<std::string> &names = {});
  const SendOp *send(const Op *input, std::string flow, std::string receiver, bool secure);
  const ProtectOp *protect(const Op *input, std::string stereotype);
  const OpenOp *open(const Op *input, std::string stereotype);
  const JointOp *joint(const Op *input, std::string stereotype, std::string group);

private:
  template <typename E, typename Same, typename Fill>
  const Expr *intern(size_t hash, const Type *type, Exprs operands, Same same, Fill fill);
  const Expr *adopt(std::unique_ptr<Expr> expr);
  const Expr *connect(FunctionId id, const Exprs &conditions);

  template <typename O> O *create(Ops operands, Exprs expressions = {});
  template <typename O> O *createCopy(const Op *input, const std::vector<std::string> &names = {});
  void adopt(std::unique_ptr<Op> op, Ops operands, Exprs expressions);
  void define(Op *op, std::string name, const Type *type);
  void define(Op *op, const ColumnSpecs &columns);

  Module &module_;
};

} // namespace pleakc
