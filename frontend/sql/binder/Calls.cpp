// Chooses a call's overload, and coerces its arguments.
#include "frontend/sql/binder/Calls.h"

#include "frontend/sql/binder/Block.h"
#include "frontend/sql/binder/Coercion.h"
#include "frontend/sql/binder/Comparisons.h"
#include "frontend/sql/binder/Names.h"
#include "ir/Strings.h"

#include <llvm/ADT/STLExtras.h>

namespace pleakc::sql {
namespace {

using NameAndType = std::pair<std::string_view, std::string_view>;

/// The standard's functions without brackets.
constexpr NameAndType keywordFunctions[] = {{"current_date", "date"},
                                            {"current_time", "timetz"},
                                            {"current_timestamp", "timestamptz"},
                                            {"localtime", "time"},
                                            {"localtimestamp", "timestamp"},
                                            {"current_user", "name"},
                                            {"current_role", "name"},
                                            {"session_user", "name"},
                                            {"user", "name"},
                                            {"current_catalog", "name"},
                                            {"current_schema", "name"}};

/// Forms whose syntax the IR does not keep. They read nothing but their arguments.
constexpr NameAndType unspelledFunctions[] = {
    {"xmlelement", "xml"},       {"xmlforest", "xml"},   {"xmlconcat", "xml"},
    {"xmlparse", "xml"},         {"xmlpi", "xml"},       {"xmlroot", "xml"},
    {"xmlserialize", "text"},    {"xmltable", "record"}, {"xml_is_document", "bool"},
    {"pg_collation_for", "text"}};

template <typename Table> const Type *typeListedFor(const Table &table, std::string_view name) {
  for (const auto &[listed, type] : table)
    if (listed == name)
      return findBuiltinType(type);
  return nullptr;
}

/// A chosen overload. The values are in the order written, and have the types that it takes.
struct Resolved {
  Match match; ///< Without a signature where no one overload is known to be meant.
  const Type *result = unknownType();
  bool failed = false;
};

std::string describeCall(const std::string &name, const Exprs &values, bool isOperator) {
  std::vector<std::string> types;
  for (const Expr *value : values)
    types.push_back(value->type()->name);
  if (!isOperator)
    return fmt::format("function {}({})", name, joinStrings(types, ", "));
  return fmt::format("operator {}{} {}", types.size() == 2 ? types[0] + " " : "", name,
                     types.back());
}

std::string listOverloads(const Overloads &overloads) {
  constexpr size_t mostListed = 6;
  if (overloads.size() > mostListed)
    return "add a cast";
  std::vector<std::string> lists;
  for (const Signature *signature : overloads) {
    std::vector<std::string> types;
    for (const Signature::Parameter &parameter : signature->parameters)
      types.push_back(parameter.type->name);
    lists.push_back("(" + joinStrings(types, ", ") + ")");
  }
  return "it takes " + joinAsProse(lists, "or");
}

Resolved instantiate(Match match, Exprs &values, Location location, Scope &scope) {
  const Instantiation types(match.declared, typesOf(values));
  for (size_t i = 0; i < values.size(); ++i)
    values[i] = factsOf(match.declared[i]).polymorphism == Polymorphism::Any
                    ? typed(values[i], scope)
                    : coerce(values[i], types.concrete(match.declared[i]), CastContext::Implicit,
                             "this argument", location, scope);
  const Type *result = bareType(types.concrete(match.signature->result));
  return {std::move(match), result};
}

/// With an argument of no known type, any viable overload may be meant. Casting the others for one
/// of them would give the call a meaning that it may not have, so they stay as they are.
Resolved resolveLoosely(std::vector<Match> matches, Exprs &values, Location location,
                        Scope &scope) {
  auto isUsers = [](const Match &match) { return !match.signature->builtin; };
  if (matches.empty() || (matches.size() > 1 && llvm::any_of(matches, isUsers)))
    return {};
  const Type *result = matches[0].signature->result;
  auto agrees = [&](const Match &match) { return match.signature->result == result; };
  auto isPolymorphic = [](const Type *type) {
    return factsOf(type).polymorphism != Polymorphism::None;
  };
  if (isUsers(matches[0]) && llvm::none_of(matches[0].declared, isPolymorphic))
    return instantiate(std::move(matches[0]), values, location, scope);
  // An extension's type brings overloads of its own, with other results.
  const bool foreign =
      llvm::any_of(values, [](const Expr *value) { return isForeign(value->type()); });
  const bool known = llvm::all_of(matches, agrees) && !isPolymorphic(result) &&
                     (!foreign || result->kind == TypeKind::Bool || matches.size() == 1);
  auto reads = llvm::find_if(
      matches, [](auto &m) { return m.signature->access != Signature::Access::Nothing; });
  return {reads == matches.end() ? matches[0] : *reads, known ? result : unknownType()};
}

Resolved resolve(const std::string &name, const Overloads &overloads, Exprs &values,
                 Arguments arguments, bool isOperator, Location location, Scope &scope) {
  const bool loose = llvm::any_of(values, fitsAnywhere);
  for (const Expr *value : values)
    arguments.types.push_back(fitsAnywhere(value) ? unknownType() : value->type());
  if (const Signature *exact =
          isOperator && !loose ? exactOperator(overloads, arguments.types) : nullptr) {
    for (size_t i = 0; i < values.size(); ++i)
      values[i] =
          tryCoerce(values[i], exact->parameters[i].type, CastContext::Implicit, location, scope);
    return {{exact}, exact->result};
  }
  std::vector<Match> matches = viableMatches(overloads, arguments);
  if (loose)
    return resolveLoosely(std::move(matches), values, location, scope);
  if (const Match *best = bestMatch(matches, arguments.types))
    return instantiate(*best, values, location, scope);
  if (!isOperator && llvm::all_of(overloads, [](const Signature *s) { return s->fromExtension; }))
    return {};
  if (overloads.empty())
    return {};
  const std::string call = describeCall(name, values, isOperator);
  if (matches.empty())
    fail(scope, "type-mismatch", location, "no " + call,
         isOperator ? "add a cast" : listOverloads(overloads));
  else
    fail(scope, "type-mismatch", location, call + " is ambiguous", "add a cast");
  return {{}, unknownType(), true};
}

const Expr *defaultOf(const Signature &signature, size_t position, Location location,
                      Scope &scope) {
  const Signature::Parameter &parameter = signature.parameters[position];
  if (signature.builtin)
    return scope.builder.literal(parameter.type, parameter.defaultText);
  const auto &defaults = static_cast<const UserFunction &>(signature).defaults;
  Scope empty(scope.binder);
  const Expr *value = position < defaults.size() && defaults[position]
                          ? bindExpr(*defaults[position], empty)
                          : scope.builder.null(unknownType());
  if (factsOf(parameter.type).polymorphism != Polymorphism::None)
    return typed(value, scope);
  return coerce(value, bareType(parameter.type), CastContext::Assignment, "the default", location,
                scope);
}

/// The values in the order of the parameters. A built-in is called as SQL would call it, with its
/// variadic arguments spread; a user's function gets exactly one value for each parameter.
Exprs arrange(const Match &match, const Exprs &values, bool variadicCall, Location location,
              Scope &scope) {
  const Signature &signature = *match.signature;
  Exprs arranged = values;
  if (match.spreads && !signature.builtin && values.size() >= signature.parameters.size()) {
    const Exprs rest(values.begin() + signature.parameters.size() - 1, values.end());
    arranged.resize(signature.parameters.size());
    arranged.back() =
        scope.builder.call(FunctionId::Array, Type::arrayOf(bareType(rest[0]->type())), rest);
  } else if (!match.spreads && !values.empty()) {
    arranged.assign(*std::max_element(match.positions.begin(), match.positions.end()) + 1, nullptr);
    for (size_t i = 0; i < values.size(); ++i)
      arranged[match.positions[i]] = values[i];
  }
  if (!signature.builtin)
    arranged.resize(signature.parameters.size());
  for (size_t i = 0; i < arranged.size(); ++i)
    if (!arranged[i])
      arranged[i] = defaultOf(signature, i, location, scope);
  if (variadicCall && signature.builtin && signature.variadic)
    arranged.back() =
        scope.builder.call(FunctionId::Variadic, arranged.back()->type(), {arranged.back()});
  return arranged;
}

/// Whether a built-in may bring in data that its arguments do not show.
bool reachesData(const Signature &signature, const Exprs &values, Scope &scope) {
  switch (signature.access) {
  case Signature::Access::Nothing:
    return false;
  case Signature::Access::ReadsSession:
    return scope.binder.sessionHoldsData;
  case Signature::Access::WritesSession:
    if (!scope.parent && scope.ranges.empty() &&
        llvm::all_of(values, [](auto *v) { return isa<Literal>(v); }))
      return false;
    scope.binder.sessionHoldsData = true;
    return true;
  case Signature::Access::ReadsData:
    return true;
  }
  return true;
}

Overloads overloadsOf(const ast::QualifiedName &name, Scope &scope) {
  const Overloads &builtins = builtinFunctions(name.name);
  if (name.schema == "pg_catalog")
    return builtins;
  Overloads overloads;
  for (const Signature *signature : builtins)
    if (name.schema.empty() && !signature->fromExtension)
      overloads.push_back(signature);
  llvm::append_range(overloads, scope.binder.environment.findFunctions(name));
  for (const Signature *signature : builtins)
    if (signature->fromExtension)
      overloads.push_back(signature);
  return overloads;
}

const Expr *bindConditional(const ast::Call &call, Exprs values, Scope &scope) {
  const std::string &name = call.name.name;
  if (values.empty() || (name == "nullif" && values.size() != 2))
    return fail(scope, "type-mismatch", call.location, "no " + describeCall(name, values, false));
  if (name != "nullif") {
    const Type *type = unify(values, name, call.location, scope);
    const Function *function = Function::find(name, Syntax::Call, values.size());
    return scope.builder.call(function, type, std::move(values));
  }
  const Expr *equal = compareValues("=", values[0], values[1], call.location, scope);
  if (equal->isCall(FunctionId::Equal))
    return scope.builder.call(FunctionId::NullIf, equal->operand(0)->type(), equal->operands());
  const Expr *first = typed(values[0], scope);
  return scope.builder.ifThenElse(equal, scope.builder.null(first->type()), first);
}

class CallBinder {
public:
  CallBinder(const ast::Call &call, Scope &scope, const ColumnSpecs *definitions = nullptr)
      : call_(call), name_(call.name.name), scope_(scope), builder_(scope.builder),
        definitions_(definitions) {}

  Called bind() {
    if (name_ == "grouping" && call_.name.schema.empty())
      return {bindGroupingCall(call_, scope_)};
    Overloads overloads = overloadsOf(call_.name, scope_);
    if (overloads.empty() ||
        llvm::any_of(overloads, [](auto *s) { return s->kind == FunctionKind::Aggregate; }))
      marks_ = markLevels(scope_);
    for (const ast::ExprPtr &argument : call_.arguments)
      values_.push_back(bindExpr(*argument, scope_));
    if (const Expr *special = isAggregateSyntax() ? nullptr : bindSpecialForm(overloads))
      return rowsIfInFrom(special);
    bindAggregateClauses();
    dropSurplusArguments(overloads);

    const Resolved resolved =
        resolve(call_.name.str(), overloads, values_, {{}, call_.argumentNames, call_.variadic},
                false, call_.location, scope_);
    const Signature *signature = resolved.match.signature;
    if (resolved.failed || (signature && !fitsSyntax(*signature)))
      return {invalidValue(scope_)};
    if (!signature)
      return callUnknown(overloads.empty());
    values_ = arrange(resolved.match, values_, call_.variadic, call_.location, scope_);
    const Type *result = resolved.result;
    if (definitions_ && !definitions_->empty() &&
        (result == Type::named("record") || result == unknownType()))
      result = definedType();
    if (signature->kind == FunctionKind::Aggregate || signature->kind == FunctionKind::Window)
      return {signature->builtin ? aggregate(signature->builtin, result)
                                 : callOpaque(result, static_cast<const UserFunction *>(signature),
                                              true, "is a user's aggregate")};
    return {callPlain(*signature, result), signature->kind == FunctionKind::Set,
            signature->resultName};
  }

private:
  bool isAggregateSyntax() const {
    return call_.star || call_.distinct || call_.filter || call_.over || !call_.orderBy.empty();
  }

  const Type *definedType() const {
    return definitions_->empty() ? unknownType() : Type::record("record", *definitions_);
  }

  Called rowsIfInFrom(const Expr *value) {
    const auto *opaque = dyn_cast<OpaqueExpr>(value);
    return definitions_ && opaque ? Called{opaqueRows(opaque, definedType(), scope_), true}
                                  : Called{value};
  }

  /// Null unless the call is one that no catalogue lists.
  const Expr *bindSpecialForm(const Overloads &overloads) {
    const bool bare = call_.name.schema.empty();
    if (bare &&
        (name_ == "coalesce" || name_ == "greatest" || name_ == "least" || name_ == "nullif"))
      return bindConditional(call_, values_, scope_);
    if (!bare && call_.name.schema != "pg_catalog")
      return nullptr;
    if (const Type *type = bare ? nullptr : typeListedFor(keywordFunctions, name_)) {
      const Syntax syntax = values_.empty() ? Syntax::Keyword : Syntax::Call;
      return builder_.call(Function::other(name_, FunctionKind::Scalar, syntax, Nulls::Any), type,
                           values_);
    }
    if (const Type *type = overloads.empty() ? typeListedFor(unspelledFunctions, name_) : nullptr) {
      scope_.binder.diagnostics.warning(
          "opaque", call_.location,
          fmt::format("'{}' is taken to disclose all of its arguments", name_));
      return builder_.opaqueValue(name_, type, values_);
    }
    // `date(x)` is `x::date`.
    if (values_.size() == 1 && llvm::all_of(overloads, [](auto *s) { return s->builtin; }))
      if (const Type *type = findBuiltinType(name_);
          type && factsOf(type).category != 'P' && !factsOf(type).subtype)
        return tryCoerce(values_[0], type, CastContext::Explicit, call_.location, scope_);
    return nullptr;
  }

  /// The values of WITHIN GROUP take part in choosing the overload.
  void bindAggregateClauses() {
    for (const ast::SortKey &key : call_.orderBy) {
      const Expr *value = bindExpr(*key.value, scope_);
      if (call_.withinGroup)
        values_.push_back(value);
      else
        order_.push_back(makeSortKey(key, value, scope_));
    }
    if (call_.filter)
      filter_ = coerce(bindExpr(*call_.filter, scope_), Type::get(TypeKind::Bool),
                       CastContext::Assignment, "the condition of FILTER", call_.filter->location,
                       scope_);
  }

  /// Pleak's habit: a table function may be given more arguments than it has parameters.
  void dropSurplusArguments(const Overloads &overloads) {
    if (overloads.size() != 1 || overloads[0]->builtin || !call_.argumentNames.empty())
      return;
    const auto &function = static_cast<const UserFunction &>(*overloads[0]);
    const size_t count = function.parameters.size();
    if (function.kind != FunctionKind::Set || !function.body || function.variadic ||
        values_.size() <= count)
      return;
    warnOfHabit(scope_, call_.arguments[count]->location,
                fmt::format("function '{}' takes {}, and never reads the rest", name_,
                            countOf(count, "argument")));
    values_.resize(count);
  }

  bool fitsSyntax(const Signature &signature) {
    const bool aggregates = signature.kind == FunctionKind::Aggregate;
    const char *fault = nullptr;
    if (signature.kind == FunctionKind::Window && !call_.over)
      fault = "needs OVER";
    else if (!aggregates && signature.kind != FunctionKind::Window && isAggregateSyntax())
      fault = "is not an aggregate";
    else if (signature.builtin && signature.withinGroup != call_.withinGroup)
      fault = signature.withinGroup ? "needs WITHIN GROUP" : "takes no WITHIN GROUP";
    else if (aggregates && values_.empty() && !call_.star)
      fault = "needs an argument, or '*'";
    if (fault)
      fail(scope_, "invalid-query", call_.location, fmt::format("'{}' {}", name_, fault));
    return !fault;
  }

  const Expr *aggregate(const Function *function, const Type *type,
                        bool readsWholePartition = false) {
    AggregateCall call{function, type, values_, call_.distinct, filter_, order_};
    if (call_.withinGroup && !readsWholePartition) {
      const size_t direct = call_.arguments.size();
      for (size_t i = direct; i < values_.size(); ++i) {
        // A hypothetical row has the types of the real ones.
        if (values_.size() == 2 * direct && name_.find("percentile") == name_.npos) {
          const bool untyped = call_.arguments[i - direct]->kind == ast::ExprKind::Literal;
          Exprs pair = {values_[i], untyped ? bindExpr(*call_.arguments[i - direct], scope_)
                                            : values_[i - direct]};
          unify(pair, "WITHIN GROUP", call_.location, scope_);
          values_[i] = pair[0];
          call.arguments[i - direct] = pair[1];
        }
        call.order.push_back(makeSortKey(call_.orderBy[i - direct], values_[i], scope_));
      }
      call.arguments.resize(direct);
      call.withinGroup = true;
    }
    if (call_.over)
      return addWindowCall(std::move(call), *call_.over, readsWholePartition, call_.location,
                           scope_);
    return addAggregate(std::move(call), marks_, call_.location, scope_);
  }

  /// An opaque aggregate is an opaque function of all the rows that it is given.
  const Expr *callOpaque(const Type *type, const UserFunction *callee, bool aggregates,
                         std::string_view reason, std::string note = {}) {
    scope_.binder.diagnostics
        .warning("opaque", call_.location,
                 fmt::format(
                     "function '{}' {}, so it is taken to disclose its arguments and every table",
                     call_.name.str(), reason))
        .note(std::move(note));
    if (aggregates) {
      values_ = {makeRowOf(values_, scope_)};
      const Function *collect = builtinFunctions("array_agg")[0]->builtin;
      values_ = {aggregate(collect, Type::arrayOf(values_[0]->type()), true)};
    }
    return opaqueCall(call_.name.str(), type, values_, callee, scope_);
  }

  Called callUnknown(bool isUndeclared) {
    std::string advice;
    if (isUndeclared) {
      std::vector<std::string> names = scope_.binder.environment.functionNames();
      llvm::append_range(names, builtinFunctionNames());
      advice = didYouMean(name_, names);
    } else if (scope_.binder.diagnostics.hasErrors()) {
      return {invalidValue(scope_)};
    }
    return rowsIfInFrom(
        callOpaque(unknownType(), nullptr, isAggregateSyntax(),
                   isUndeclared ? "is not declared" : "is not known for these arguments", advice));
  }

  const Expr *callPlain(const Signature &signature, const Type *result) {
    if (!signature.builtin)
      return callUserFunction(static_cast<const UserFunction &>(signature), values_, result,
                              call_.location, scope_);
    if (reachesData(signature, values_, scope_)) {
      const Expr *value = callOpaque(result, nullptr, false, "reaches beyond its arguments");
      return signature.kind == FunctionKind::Set
                 ? opaqueRows(cast<OpaqueExpr>(value), result, scope_)
                 : value;
    }
    if (signature.builtin->id != FunctionId::Extract)
      return builder_.call(signature.builtin, result, values_);
    const auto *field = dyn_cast<Literal>(values_[0]);
    if (field && field->text)
      return builder_.call(signature.builtin, result,
                           {builder_.text(lowerCase(*field->text)), values_[1]});
    return builder_.castTo(result, builder_.call(builtinFunctions("date_part")[0]->builtin,
                                                 Type::get(TypeKind::Float8), values_));
  }

  const ast::Call &call_;
  const std::string &name_;
  Scope &scope_;
  Builder &builder_;
  const ColumnSpecs *definitions_; ///< Null outside FROM.
  std::vector<LevelMark> marks_;
  Exprs values_;
  std::vector<SortKey> order_;
  const Expr *filter_ = nullptr;
};

} // namespace

const Expr *bindCall(const ast::Call &call, Scope &scope) {
  const Called called = CallBinder(call, scope).bind();
  return called.returnsSet ? addSetCall(called, call.location, scope) : called.value;
}

Called bindTableCall(const ast::Call &call, const ColumnSpecs &definitions, Scope &scope) {
  return CallBinder(call, scope, &definitions).bind();
}

Called callUnnest(const Expr *array, Location location, Scope &scope) {
  Exprs values = {array};
  const Resolved resolved =
      resolve("unnest", builtinFunctions("unnest"), values, {}, false, location, scope);
  if (!resolved.match.signature)
    return {invalidValue(scope)};
  return {scope.builder.call(resolved.match.signature->builtin, resolved.result, values), true};
}

const Expr *applyOperator(const std::string &name, Exprs operands, Location location,
                          Scope &scope) {
  const Overloads &builtins = builtinOperators(name);
  Overloads all = scope.binder.environment.findOperators(name);
  if (!all.empty())
    all.insert(all.begin(), builtins.begin(), builtins.end());
  const Resolved resolved =
      resolve(name, all.empty() ? builtins : all, operands, {}, true, location, scope);
  const Signature *signature = resolved.match.signature;
  if (resolved.failed)
    return invalidValue(scope);
  if (!signature) {
    scope.binder.diagnostics.warning(
        "opaque", location,
        describeCall(name, operands, true) +
            " is not known, so it is taken to disclose its operands and every table");
    return opaqueCall(name, unknownType(), std::move(operands), nullptr, scope);
  }
  if (!signature->builtin)
    return callUserFunction(static_cast<const UserFunction &>(*signature), std::move(operands),
                            resolved.result, location, scope);
  if (name == "+" && operands.size() == 1)
    return operands[0];
  return scope.builder.call(signature->builtin, resolved.result, std::move(operands));
}

} // namespace pleakc::sql
