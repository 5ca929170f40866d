// Reads what stands inside a statement, and keeps the names that earlier statements defined.
#pragma once

#include "frontend/pir/Term.h"
#include "ir/Builder.h"

#include <unordered_map>
#include <variant>

namespace pleakc::pir {

/// Each function throws InputError at a term that is not what it reads.
class ValueReader {
public:
  explicit ValueReader(Builder &builder) : builder_(builder) {}

  using Definition =
      std::variant<const Op *, const Column *, const Expr *, const Type *, const SourceFile *>;
  void define(const Term &name, Definition definition);

  const Op *op(const Term &term) const { return lookUp<Op>(term, "an operation"); }
  const Column *column(const Term &term) const { return lookUp<Column>(term, "a column"); }
  const Type *type(const Term &term) const;
  const Expr *expr(const Term &term);
  /// Null for null.
  const Expr *expr(const Term *term) { return term ? expr(*term) : nullptr; }
  AggregateCall aggregateCall(const Term &term);
  WindowCall windowCall(const Term &term);
  Location location(const Term &term) const;

  Ops ops(const std::vector<Term> &terms) const;
  Columns columns(const std::vector<Term> &terms) const;
  Exprs exprs(const std::vector<Term> &terms);
  std::vector<SortKey> sortKeys(const std::vector<Term> &terms);

private:
  template <typename T> const T *lookUp(const Term &term, std::string_view what) const {
    const auto *found = std::get_if<const T *>(&definitionOf(term, what));
    if (!found)
      term.fail("expected " + std::string(what));
    return *found;
  }
  const Definition &definitionOf(const Term &term, std::string_view what) const;
  const Type *typeOr(const Term &term, TypeKind usual) const;
  const Expr *application(const Term &term);

  Builder &builder_;
  std::unordered_map<std::string, Definition> definitions_;
};

/// The attributes of a `process` statement. The result is not yet verified or connected.
std::shared_ptr<Process> readProcess(const Term &term, const ValueReader &values);

} // namespace pleakc::pir
