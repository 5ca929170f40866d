// Translator: the rule for each function. Where there is none, the value is computed exactly.
#include "passes/noise/plan/Translator.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace pleakc::noise {
namespace {

/// Statute miles for a degree of a great circle, rounded up.
constexpr double milesPerDegree = 69.0933;

/// `expr` less the casts that keep every number as it is.
const Expr *withoutExactCasts(const Expr *expr) {
  while (isa<Call>(expr) && cast<Call>(expr)->function->isCast() &&
         expr->type()->modifiers.empty() && expr->operand(0)->type()->isNumber() &&
         expr->type()->isNumber() && !expr->type()->isInteger())
    expr = expr->operand(0);
  return expr;
}

void collectSummands(const Expr *sum, Exprs &summands) {
  constexpr size_t mostSummands = 64;
  sum = withoutExactCasts(sum);
  if (!sum->isCall(FunctionId::Add) || sum->treeSize() > mostSummands * mostSummands)
    return summands.push_back(sum);
  for (const Expr *operand : sum->operands())
    collectSummands(operand, summands);
}

} // namespace

std::optional<double> Translator::numberOf(const Expr *expr) {
  if (!expr->freeColumns().empty() || !expr->type()->isNumber())
    return std::nullopt;
  if (const auto number = constantOf(withoutExactCasts(expr)))
    return number;
  const ValueRange range = rangeOf(expr);
  const Interval values = range.interval;
  if (range.mayBeNull || values.isEmpty() || !values.isBounded() ||
      values.width() > 1e-12 * values.magnitude())
    return std::nullopt;
  const Interval whole = values.integers();
  return whole.isPoint() ? whole.low : values.low + (values.high - values.low) / 2;
}

const Column *Translator::logColumnOf(const Expr *expr) const {
  const Column *column = withoutExactCasts(expr)->asColumn();
  const Metric::Node *leaf = leafOf(column);
  return leaf && leaf->kind == NormNode::Kind::LogRatio ? column : nullptr;
}

std::optional<Term> Translator::callTerm(const Call *call) {
  using enum FunctionId;
  const FunctionId id = call->function->id;
  if (id == Case)
    return caseTerm(call);
  if (id == EarthDistance || id == PlaneDistance)
    return distanceTerm(call);
  const Exprs &operands = call->operands();
  if (call->function->isCast())
    return castTerm(call);
  if (!std::all_of(operands.begin(), operands.end(),
                   [](const Expr *e) { return isQuantity(e->type()); }))
    return std::nullopt;
  const auto operand = [&](size_t index) -> const Term & { return valueOf(operands[index]); };
  switch (id) {
  case Add:
    return calculus_.add(operand(0), operand(1));
  case Subtract:
    return calculus_.subtract(operand(0), operand(1));
  case Multiply:
    return calculus_.multiply(operand(0), operand(1));
  case Divide:
    return quotientTerm(call);
  case Negate:
    return calculus_.negate(operand(0));
  case Power: {
    const auto exponent = numberOf(operands[1]), base = numberOf(operands[0]);
    if (base > 0.0)
      return calculus_.exp(calculus_.multiply(calculus_.constant(std::log(*base)), operand(1)));
    return exponent ? powerTerm(operands[0], *exponent) : std::nullopt;
  }
  case Sqrt:
    return powerTerm(operands[0], 0.5);
  case Exp:
    return calculus_.exp(operand(0));
  case Ln:
  case Log10: {
    const Column *column = logColumnOf(operands[0]);
    return calculus_.multiply(calculus_.constant(id == Ln ? 1 : std::numbers::log10e),
                              column ? logarithmOf(column) : calculus_.ln(operand(0)));
  }
  case Abs:
    return calculus_.contract(id, operand(0), abs(operand(0).range));
  case Sin:
  case Cos:
  case Tanh:
    return calculus_.contract(id, operand(0), {-1, 1});
  case Floor:
  case Ceil:
  case Round:
  case Trunc:
    return roundedTerm(call);
  case Least:
  case Greatest: {
    Terms terms;
    for (size_t i = 0; i < operands.size(); ++i)
      terms.push_back(operand(i));
    return calculus_.extreme(id, terms);
  }
  case Coalesce: {
    Term result = operand(operands.size() - 1);
    for (size_t i = operands.size() - 1; i-- > 0;) {
      Term first = operand(i);
      const std::shared_ptr<const Term> presence = std::exchange(first.presence, nullptr);
      const bool isAlwaysKnown = result.known->isTrue();
      result = calculus_.choose(
          first.known, presence ? calculus_.blend(*presence, first, result) : first, result);
      if (isAlwaysKnown)
        result.known = builder_.boolean(true);
    }
    return result;
  }
  case NullIf:
    return select(builder_.test(Equal, operands), calculus_.null(), operand(0));
  default:
    return std::nullopt;
  }
}

Term Translator::select(const Expr *condition, const Term &a, const Term &b) {
  return isPublic(condition) ? calculus_.choose(condition, a, b)
                             : calculus_.blend(weightOf(condition), a, b);
}

Term Translator::caseTerm(const Call *call) {
  const Exprs &operands = call->operands();
  Term result = valueOf(operands.back());
  for (size_t i = operands.size() - 1; i >= 2; i -= 2)
    result = select(operands[i - 2], valueOf(operands[i - 1]), result);
  return result;
}

Term Translator::quotientTerm(const Call *call) {
  const Term &dividend = valueOf(call->operand(0));
  const Expr *divisor = withoutExactCasts(call->operand(1));
  const bool skipsZero =
      divisor->isCall(FunctionId::NullIf) && numberOf(divisor->operand(1)) == 0.0;
  if (skipsZero && !isPublic(divisor))
    divisor = withoutExactCasts(divisor->operand(0));
  Term term;
  if (const Column *column = logColumnOf(divisor)) {
    term = calculus_.multiply(dividend, calculus_.exp(calculus_.negate(logarithmOf(column))));
  } else if (const Term &whole = valueOf(divisor);
             !whole.isPublic() && isWholeByType(divisor) && whole.range.low == 0) {
    // A whole divisor is at least 1 wherever the query has a result.
    Term positive = calculus_.extreme(FunctionId::Greatest, {whole, calculus_.constant(1)});
    term = calculus_.divide(dividend, calculus_.choose(whole.known, positive, calculus_.null()));
  } else {
    term = calculus_.divide(dividend, whole);
  }
  // The stand-in for an integer division does not truncate.
  if (call->type()->isInteger())
    term.range = hull(term.range, trunc(term.range));
  return term;
}

std::optional<Term> Translator::powerTerm(const Expr *base, double exponent) {
  if (const Column *column = logColumnOf(base))
    return calculus_.exp(calculus_.multiply(calculus_.constant(exponent), logarithmOf(column)));
  if (exponent > 0 && exponent < 1)
    if (auto length = lengthTerm(base, exponent))
      return length;
  return calculus_.power(valueOf(base), exponent);
}

/// (|u|^p + |v|^p + ...)^(1/p) has a bounded slope at 0, where the root alone has none.
std::optional<Term> Translator::lengthTerm(const Expr *sum, double exponent) {
  const double whole = std::round(1 / exponent);
  const double p = std::abs(whole * exponent - 1) < 1e-9 ? whole : 1 / exponent;
  Exprs summands;
  collectSummands(sum, summands);
  Terms parts;
  for (const Expr *summand : summands) {
    const bool isSquare =
        summand->isCall(FunctionId::Multiply) && summand->operand(0) == summand->operand(1);
    const auto power =
        summand->isCall(FunctionId::Power) ? numberOf(summand->operand(1)) : std::nullopt;
    if (isSquare ? p == 2 : power && std::abs(*power - p) < 1e-9)
      parts.push_back(valueOf(summand->operand(0)));
    else if (isPublic(summand))
      parts.push_back(calculus_.power(valueOf(summand), 1 / p));
    else
      return std::nullopt;
    if (std::fmod(p, 2) != 0 && parts.back().range.low < 0)
      return std::nullopt;
  }
  return calculus_.length(parts, p);
}

std::optional<Term> Translator::distanceTerm(const Call *call) {
  Terms ends[2];
  for (size_t i = 0; i < 2; ++i) {
    const Expr *point = call->operand(i);
    if (!point->isCall(FunctionId::Point) &&
        !(point->type()->kind == TypeKind::Point && isPublic(point)))
      return std::nullopt;
    for (int axis = 0; axis < 2; ++axis)
      ends[i].push_back(
          valueOf(point->isCall(FunctionId::Point)
                      ? point->operand(axis)
                      : algebra_.apply(FunctionId::Subscript, {point, builder_.integer(axis)})));
  }
  if (call->isCall(FunctionId::PlaneDistance))
    return calculus_.length(
        {calculus_.subtract(ends[0][0], ends[1][0]), calculus_.subtract(ends[0][1], ends[1][1])},
        2);
  // An end moves on the sphere by at most the length of its move in degrees, and the distance
  // changes by at most what the two ends move.
  Term term =
      calculus_.multiply(calculus_.constant(milesPerDegree),
                         calculus_.add(calculus_.length(ends[0], 2), calculus_.length(ends[1], 2)));
  Exprs points;
  for (const Terms &end : ends)
    points.push_back(
        builder_.call(FunctionId::Point, Type::get(TypeKind::Point), {end[0].value, end[1].value}));
  term.value = algebra_.apply(FunctionId::EarthDistance, points);
  term.range = {0, std::min(180 * milesPerDegree, term.range.high)};
  term.affine = {};
  const Bound top = calculus_.rangeBound(term);
  return calculus_.finish(std::move(term), top);
}

std::optional<Term> Translator::castTerm(const Call *call) {
  const Expr *operand = call->operand(0);
  if (operand->type()->kind == TypeKind::Bool)
    return calculus_.mix(weightOf(operand), calculus_.constant(1), calculus_.constant(0));
  if (!isQuantity(operand->type()))
    return std::nullopt;
  const bool rounds = isWholeByType(call) || !call->type()->modifiers.empty();
  return rounds ? roundedTerm(call) : valueOf(operand);
}

/// A staircase has no slope to bound, so the stand-in is the line through the middle of its steps.
std::optional<Term> Translator::roundedTerm(const Call *call) {
  const Term &operand = valueOf(call->operand(0));
  if (call->operands().size() > 1 && !(numberOf(call->operand(1)) >= 0.0))
    return std::nullopt;
  if (operand.isWhole)
    return operand;
  const double shift = call->isCall(FunctionId::Floor)  ? -0.5
                       : call->isCall(FunctionId::Ceil) ? 0.5
                                                        : 0;
  Term term = calculus_.add(operand, calculus_.constant(shift));
  term.range = hull(term.range, hull(floor(operand.range), ceil(operand.range)));
  return term;
}

} // namespace pleakc::noise
