#include "frontend/sql/builtins/Resolution.h"

#include <llvm/ADT/STLExtras.h>

namespace pleakc::sql {
namespace {

using Candidates = std::vector<const Match *>;

bool isUnknownType(const Type *type) { return type->kind == TypeKind::Unknown; }

bool accepts(const Types &declared, const Types &actual) {
  bool polymorphic = false;
  for (size_t i = 0; i < declared.size(); ++i) {
    if (factsOf(declared[i]).polymorphism != Polymorphism::None)
      polymorphic = true;
    else if (!canCast(actual[i], declared[i], CastContext::Implicit))
      return false;
  }
  return !polymorphic || Instantiation(declared, actual).isConsistent();
}

/// Gives each argument a parameter. False if their number or their names do not fit.
bool place(const Signature &signature, const Arguments &arguments, Match &match) {
  const auto &parameters = signature.parameters;
  match.signature = &signature;
  match.spreads = signature.variadic && !arguments.variadic && arguments.names.empty();
  match.declared.clear();
  match.positions.clear();
  if (arguments.types.size() > parameters.size() && !match.spreads)
    return false;
  for (size_t i = 0; i < arguments.types.size(); ++i) {
    size_t position = std::min(i, parameters.size() - 1);
    if (!arguments.names.empty() && !arguments.names[i].empty()) {
      position = llvm::find_if(parameters, [&](auto &p) { return p.name == arguments.names[i]; }) -
                 parameters.begin();
      if (position == parameters.size() || llvm::is_contained(match.positions, position))
        return false;
    }
    const Type *type = parameters[position].type;
    if (match.spreads && position + 1 == parameters.size()) {
      if (const TypeFacts &facts = factsOf(type); facts.polymorphism == Polymorphism::Array)
        type = findBuiltinType(facts.compatible ? "anycompatible" : "anyelement");
      else if (type->element)
        type = type->element;
    }
    match.declared.push_back(bareType(type));
    match.positions.push_back(position);
  }
  for (size_t i = 0; i < parameters.size(); ++i)
    if (!parameters[i].hasDefault && !llvm::is_contained(match.positions, i))
      return false;
  return true;
}

/// Keeps the candidates for which `counts` holds at the most positions of a known type.
template <typename Counts>
void keepBest(Candidates &candidates, const Types &actual, Counts counts) {
  auto score = [&](const Match *match) {
    size_t total = 0;
    for (size_t i = 0; i < actual.size(); ++i)
      total += !isUnknownType(actual[i]) && counts(match->declared[i], actual[i]);
    return total;
  };
  size_t best = 0;
  for (const Match *match : candidates)
    best = std::max(best, score(match));
  std::erase_if(candidates, [&](const Match *match) { return score(match) < best; });
}

/// An untyped literal is a string if any candidate takes one there, or else of the one category
/// that all of them take; and of that category's preferred type if any takes that.
void chooseCategories(Candidates &candidates, const Types &actual) {
  Candidates kept = candidates;
  for (size_t i = 0; i < actual.size(); ++i) {
    if (!isUnknownType(actual[i]))
      continue;
    auto facts = [&](const Match *match) -> auto & { return factsOf(match->declared[i]); };
    char category = facts(candidates[0]).category;
    if (llvm::any_of(candidates, [&](auto *match) { return facts(match).category == 'S'; }))
      category = 'S';
    else if (llvm::any_of(candidates,
                          [&](auto *match) { return facts(match).category != category; }))
      return;
    const bool preferred = llvm::any_of(candidates, [&](auto *match) {
      return facts(match).category == category && facts(match).preferred;
    });
    std::erase_if(kept, [&](auto *match) {
      return facts(match).category != category || (preferred && !facts(match).preferred);
    });
  }
  if (!kept.empty())
    candidates = std::move(kept);
}

/// The last resort: untyped literals have the type that all other arguments share.
void assumeOneType(Candidates &candidates, const Types &actual) {
  const Type *shared = nullptr;
  for (const Type *type : actual) {
    if (isUnknownType(type))
      continue;
    if (shared && !isSameType(shared, type))
      return;
    shared = type;
  }
  if (!shared)
    return;
  const Types assumed(actual.size(), shared);
  std::erase_if(candidates, [&](const Match *match) { return !accepts(match->declared, assumed); });
}

} // namespace

bool canCast(const Type *from, const Type *to, CastContext context) {
  if (isUnknownType(from) || isSameType(from, to))
    return true;
  const TypeFacts &source = factsOf(from);
  for (const auto &[target, needed] : source.casts)
    if (target->kind == to->kind && isSameType(target, to))
      return needed <= context;
  if (from->element && to->element)
    return canCast(from->element, to->element, context);
  if (from->kind == TypeKind::Record && to->kind == TypeKind::Record)
    return from->name == "record" || to->name == "record";
  // Any type goes to and from a string, through its text form.
  return (context >= CastContext::Assignment && factsOf(to).category == 'S') ||
         (context == CastContext::Explicit && source.category == 'S');
}

const Type *commonType(const Types &types) {
  const Type *common = nullptr;
  for (const Type *type : types) {
    if (isUnknownType(type) || (common && isSameType(common, type)))
      continue;
    if (common && factsOf(common).category != factsOf(type).category)
      return nullptr;
    if (!common || (!factsOf(common).preferred && canCast(common, type, CastContext::Implicit) &&
                    !canCast(type, common, CastContext::Implicit)))
      common = type;
  }
  if (!common)
    return Type::get(TypeKind::Text);
  auto fits = [&](const Type *type) { return canCast(type, common, CastContext::Implicit); };
  return llvm::all_of(types, fits) ? bareType(common) : nullptr;
}

std::vector<Match> viableMatches(const Overloads &overloads, const Arguments &arguments) {
  std::vector<Match> matches;
  Match match;
  for (const Signature *signature : overloads) {
    if (!place(*signature, arguments, match) || !accepts(match.declared, arguments.types))
      continue;
    auto twin =
        llvm::find_if(matches, [&](const Match &m) { return m.declared == match.declared; });
    if (twin == matches.end())
      matches.push_back(match);
    else if (twin->spreads && !match.spreads && !twin->signature->builtin == !signature->builtin)
      *twin = match;
  }
  return matches;
}

const Match *bestMatch(const std::vector<Match> &matches, const Types &arguments) {
  Candidates candidates;
  for (const Match &match : matches)
    candidates.push_back(&match);
  if (candidates.size() > 1)
    keepBest(candidates, arguments, isSameType);
  if (candidates.size() > 1)
    keepBest(candidates, arguments, [](const Type *declared, const Type *actual) {
      const TypeFacts &facts = factsOf(declared);
      return isSameType(declared, actual) ||
             (facts.preferred && facts.category == factsOf(actual).category);
    });
  if (candidates.size() > 1)
    chooseCategories(candidates, arguments);
  if (candidates.size() > 1)
    assumeOneType(candidates, arguments);
  return candidates.size() == 1 ? candidates[0] : nullptr;
}

const Signature *exactOperator(const Overloads &overloads, const Types &operands) {
  const Type *first = bareType(operands.front()), *last = bareType(operands.back());
  first = isUnknownType(first) ? last : first;
  last = isUnknownType(last) ? first : last;
  for (const Signature *signature : overloads) {
    const auto &parameters = signature->parameters;
    if (parameters.size() == operands.size() && parameters.front().type == first &&
        parameters.back().type == last)
      return signature;
  }
  return nullptr;
}

Instantiation::Instantiation(const Types &declared, const Types &actual) {
  Types compatibleElements;
  for (size_t i = 0; i < declared.size(); ++i) {
    const TypeFacts &facts = factsOf(declared[i]);
    if (facts.polymorphism <= Polymorphism::Any || isUnknownType(actual[i]))
      continue;
    const Type *element = elementOf(facts, bareType(actual[i]));
    if (!element || (!facts.compatible && exact_.element && !isSameType(exact_.element, element)))
      consistent_ = false;
    else if (facts.compatible)
      compatibleElements.push_back(element);
    else
      exact_.element = element;
  }
  if (!compatibleElements.empty()) {
    compatible_.element = commonType(compatibleElements);
    consistent_ &=
        compatible_.element &&
        (!compatible_.range || factsOf(compatible_.range).subtype == compatible_.element);
  }
  for (const Type *type : declared) {
    const TypeFacts &facts = factsOf(type);
    const Type *element = (facts.compatible ? compatible_ : exact_).element;
    if (facts.polymorphism == Polymorphism::NonArray)
      consistent_ &= !element || !element->element;
    if (facts.polymorphism == Polymorphism::Enum)
      consistent_ &= element && element->kind == TypeKind::Enum;
    // There are no arrays of arrays.
    if (facts.polymorphism == Polymorphism::Array && facts.compatible)
      consistent_ &= !element || !element->element || llvm::any_of(actual, isUnknownType);
  }
}

const Type *Instantiation::elementOf(const TypeFacts &declared, const Type *actual) {
  if (declared.polymorphism == Polymorphism::Array)
    return actual->element;
  if (declared.polymorphism < Polymorphism::Range)
    return actual;
  const TypeFacts &facts = factsOf(actual);
  const Type *range = declared.polymorphism == Polymorphism::Multirange ? facts.range
                      : facts.multirange                                ? actual
                                                                        : nullptr;
  (declared.compatible ? compatible_ : exact_).range = range;
  return range ? facts.subtype : nullptr;
}

const Type *Instantiation::concrete(const Type *declared) const {
  const Type *text = Type::get(TypeKind::Text);
  if (declared->kind == TypeKind::Record && declared->name == "record") {
    std::vector<Type::Field> fields = declared->fields;
    for (Type::Field &field : fields)
      field.type = concrete(field.type);
    return Type::record("record", std::move(fields));
  }
  const TypeFacts &facts = factsOf(declared);
  const Family &family = facts.compatible ? compatible_ : exact_;
  switch (facts.polymorphism) {
  case Polymorphism::None:
  case Polymorphism::Any:
    return declared;
  case Polymorphism::Element:
  case Polymorphism::NonArray:
  case Polymorphism::Enum:
    return family.element ? family.element : text;
  case Polymorphism::Array:
    return Type::arrayOf(family.element ? family.element : text);
  case Polymorphism::Range:
    return family.range ? family.range : text;
  case Polymorphism::Multirange:
    return family.range ? factsOf(family.range).multirange : text;
  }
  return declared;
}

} // namespace pleakc::sql
