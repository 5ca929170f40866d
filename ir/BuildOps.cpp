// Builder's operations, with the columns that each uses and makes.
#include "ir/Builder.h"
#include "ir/ModuleStorage.h"

namespace pleakc {
namespace {

void listExpressions(const std::vector<SortKey> &keys, Exprs &into) {
  for (const SortKey &key : keys)
    into.push_back(key.value);
}

void listExpressions(const AggregateCall &call, Exprs &into) {
  into.insert(into.end(), call.arguments.begin(), call.arguments.end());
  into.push_back(call.filter);
  listExpressions(call.order, into);
}

const std::string &nameAt(const std::vector<std::string> &names, size_t index,
                          const std::string &otherwise) {
  return index < names.size() ? names[index] : otherwise;
}

/// The first relation's columns, less the modifiers on which the relations disagree.
ColumnSpecs commonSpecs(const Ops &relations) {
  ColumnSpecs specs = specsOf(relations.front()->outputs());
  for (const Op *relation : relations)
    for (size_t i = 0; i < specs.size() && i < relation->outputs().size(); ++i)
      if (relation->output(i)->type != specs[i].type)
        specs[i].type = specs[i].type->withoutModifiers();
  return specs;
}

} // namespace

std::string_view mnemonicOf(OpKind kind) {
  constexpr std::string_view mnemonics[] = {
#define OP(name, mnemonic) mnemonic,
#include "ir/Ops.def"
  };
  return mnemonics[static_cast<size_t>(kind)];
}

ColumnSpecs specsOf(const Columns &columns) {
  ColumnSpecs specs;
  specs.reserve(columns.size());
  for (const Column *column : columns)
    specs.push_back({column->name, column->type});
  return specs;
}

template <typename O> O *Builder::create(Ops operands, Exprs expressions) {
  auto owner = std::make_unique<O>();
  O *op = owner.get();
  adopt(std::move(owner), std::move(operands), std::move(expressions));
  return op;
}

template <typename O>
O *Builder::createCopy(const Op *input, const std::vector<std::string> &names) {
  O *op = create<O>({input});
  op->outputs_.reserve(input->outputs().size());
  for (size_t i = 0; i < input->outputs().size(); ++i)
    define(op, nameAt(names, i, input->output(i)->name), input->output(i)->type);
  return op;
}

void Builder::adopt(std::unique_ptr<Op> op, Ops operands, Exprs expressions) {
  std::erase(expressions, nullptr);
  for (const Expr *expr : expressions) {
    op->freeColumns_.insert(expr->freeColumns());
    op->traits_.add(expr->traits());
  }
  for (const Op *operand : operands) {
    op->freeColumns_.insert(operand->freeColumns());
    op->traits_.add(operand->traits());
  }
  for (const Op *operand : operands)
    op->freeColumns_.erase(operand->outputs());
  op->traits_.add({false, isa<LoopOp>(*op), isa<OpaqueOp>(*op)});
  op->id_ = module_.opCount();
  op->origin_ = origin;
  op->operands_ = std::move(operands);
  op->expressions_ = std::move(expressions);
  module_.storage_->ops.push_back(std::move(op));
}

void Builder::define(Op *op, std::string name, const Type *type) {
  Module::Storage &storage = *module_.storage_;
  const auto id = static_cast<uint32_t>(storage.referenceByColumn.size());
  const auto index = static_cast<uint32_t>(op->outputs_.size());
  op->outputs_.push_back(
      &storage.columns.emplace_back(Column{std::move(name), type, id, op, index}));
  storage.referenceByColumn.push_back(nullptr);
}

void Builder::define(Op *op, const ColumnSpecs &columns) {
  for (const ColumnSpec &column : columns)
    define(op, column.name, column.type);
}

Table *Builder::table(std::string schema, std::string name, const ColumnSpecs &columns,
                      bool listed) {
  auto *op = create<InputOp>({});
  define(op, columns);
  Table *made =
      &module_.storage_->tables.emplace_back(Table{std::move(schema), std::move(name), op});
  op->table = made;
  if (listed)
    module_.tables.push_back(made);
  return made;
}

const ValuesOp *Builder::values(const ColumnSpecs &columns, std::vector<Exprs> rows) {
  Exprs cells;
  for (const Exprs &row : rows)
    cells.insert(cells.end(), row.begin(), row.end());
  auto *op = create<ValuesOp>({}, std::move(cells));
  op->rows = std::move(rows);
  define(op, columns);
  return op;
}

const GenerateOp *Builder::generate(const ColumnSpecs &columns,
                                    std::vector<GenerateOp::Generator> generators,
                                    bool ordinality) {
  Exprs calls;
  for (const GenerateOp::Generator &generator : generators)
    calls.push_back(generator.call);
  auto *op = create<GenerateOp>({}, std::move(calls));
  op->generators = std::move(generators);
  op->ordinality = ordinality;
  define(op, columns);
  return op;
}

const Op *Builder::filter(const Op *input, const Expr *condition) {
  if (condition->isTrue())
    return input;
  auto *op = create<FilterOp>({input}, {condition});
  op->condition = condition;
  op->outputs_ = input->outputs();
  return op;
}

const MapOp *Builder::map(const Op *input, const std::vector<NamedExpr> &values) {
  Exprs expressions;
  for (const NamedExpr &value : values)
    expressions.push_back(value.value);
  auto *op = create<MapOp>({input}, std::move(expressions));
  for (const NamedExpr &value : values)
    define(op, value.name, value.value->type());
  return op;
}

const JoinOp *Builder::join(JoinKind form, const Op *left, const Op *right, const Expr *condition) {
  condition = condition ? condition : boolean(true);
  auto *op = create<JoinOp>({left, right}, {condition});
  op->form = form;
  op->condition = condition;
  op->outputs_ = left->outputs();
  if (form != JoinKind::Semi && form != JoinKind::Anti)
    op->outputs_.insert(op->outputs_.end(), right->outputs().begin(), right->outputs().end());
  return op;
}

const AggregateOp *Builder::aggregate(const Op *input, Exprs keys, std::vector<AggregateCall> calls,
                                      const std::vector<std::string> &names) {
  Exprs expressions = keys;
  for (const AggregateCall &call : calls)
    listExpressions(call, expressions);
  auto *op = create<AggregateOp>({input}, std::move(expressions));
  for (const Expr *key : keys) {
    const Column *source = key->asColumn();
    define(op, nameAt(names, op->outputs_.size(), source ? source->name : "key"), key->type());
  }
  for (const AggregateCall &call : calls)
    define(op, nameAt(names, op->outputs_.size(), call.function->name), call.type);
  op->keys = std::move(keys);
  op->calls = std::move(calls);
  return op;
}

const WindowOp *Builder::window(const Op *input, std::vector<WindowCall> calls,
                                const std::vector<std::string> &names) {
  Exprs expressions;
  for (const WindowCall &call : calls) {
    listExpressions(call.call, expressions);
    expressions.insert(expressions.end(), call.partition.begin(), call.partition.end());
    listExpressions(call.order, expressions);
    expressions.insert(expressions.end(), {call.frame.startOffset, call.frame.endOffset});
  }
  auto *op = create<WindowOp>({input}, std::move(expressions));
  op->outputs_ = input->outputs();
  for (size_t i = 0; i < calls.size(); ++i)
    define(op, nameAt(names, i, calls[i].call.function->name), calls[i].call.type);
  op->calls = std::move(calls);
  return op;
}

const SetOp *Builder::set(SetKind form, bool all, Ops operands) {
  auto *op = create<SetOp>(std::move(operands));
  op->form = form;
  op->all = all;
  define(op, commonSpecs(op->operands()));
  return op;
}

const SortOp *Builder::sort(const Op *input, std::vector<SortKey> keys, const Expr *limit,
                            const Expr *offset, bool withTies) {
  Exprs expressions;
  listExpressions(keys, expressions);
  expressions.insert(expressions.end(), {limit, offset});
  auto *op = create<SortOp>({input}, std::move(expressions));
  op->keys = std::move(keys);
  op->limit = limit;
  op->offset = offset;
  op->withTies = withTies;
  op->outputs_ = input->outputs();
  return op;
}

Columns Builder::recursionColumns(const ColumnSpecs &columns) {
  // Until recursion() takes them over, they belong to an empty relation.
  return values(columns, {})->outputs();
}

const FeedbackOp *Builder::feedback(const Columns &recursionColumns) {
  auto *op = create<FeedbackOp>({});
  op->sources = recursionColumns;
  op->freeColumns_ = ColumnSet(recursionColumns);
  define(op, specsOf(recursionColumns));
  return op;
}

const RecursionOp *Builder::recursion(const Columns &columns, const Op *base, const Op *step,
                                      bool all) {
  auto *op = create<RecursionOp>({base, step});
  op->all = all;
  op->outputs_ = columns;
  op->freeColumns_.erase(columns);
  for (const Column *column : columns)
    module_.storage_->columns[column->id].definer = op;
  return op;
}

const PhiOp *Builder::phi(std::vector<Arm> arms) {
  Ops relations;
  Exprs guards;
  for (const Arm &arm : arms) {
    relations.push_back(arm.relation);
    guards.push_back(arm.guard);
  }
  auto *op = create<PhiOp>(std::move(relations), std::move(guards));
  op->arms = std::move(arms);
  define(op, commonSpecs(op->operands()));
  return op;
}

LoopOp *Builder::loop(const Op *initial) { return createCopy<LoopOp>(initial); }

const OpaqueOp *Builder::opaque(std::string name, const ColumnSpecs &columns, Ops reads,
                                Exprs arguments) {
  auto *op = create<OpaqueOp>(std::move(reads), std::move(arguments));
  op->name = std::move(name);
  define(op, columns);
  return op;
}

const ScanOp *Builder::scan(const Op *source, std::string alias,
                            const std::vector<std::string> &names) {
  auto *op = createCopy<ScanOp>(source, names);
  op->alias = std::move(alias);
  return op;
}

StoreOp *Builder::store(const Op *input, std::string name, const std::vector<std::string> &names) {
  auto *op = createCopy<StoreOp>(input, names);
  op->name = std::move(name);
  return op;
}

const SendOp *Builder::send(const Op *input, std::string flow, std::string receiver, bool secure) {
  auto *op = createCopy<SendOp>(input);
  op->flow = std::move(flow);
  op->receiver = std::move(receiver);
  op->secure = secure;
  return op;
}

const ProtectOp *Builder::protect(const Op *input, std::string stereotype) {
  auto *op = createCopy<ProtectOp>(input);
  op->stereotype = std::move(stereotype);
  return op;
}

const OpenOp *Builder::open(const Op *input, std::string stereotype) {
  auto *op = createCopy<OpenOp>(input);
  op->stereotype = std::move(stereotype);
  return op;
}

const JointOp *Builder::joint(const Op *input, std::string stereotype, std::string group) {
  auto *op = createCopy<JointOp>(input);
  op->stereotype = std::move(stereotype);
  op->group = std::move(group);
  return op;
}

} // namespace pleakc
