// Prints what stands inside a statement of the IR's text: expressions, types and locations.
#pragma once

#include "ir/text/Spelling.h"

#include <unordered_map>

namespace pleakc::pir {

/// `{name = value, ...}`, less those whose value is empty.
class Attributes {
public:
  Attributes &add(std::string_view name, const std::string &value);
  Attributes &text(std::string_view name, std::string_view value) {
    return add(name, value.empty() ? "" : quotePir(value));
  }
  Attributes &flag(std::string_view name, bool value) { return add(name, value ? "true" : ""); }
  Attributes &number(std::string_view name, size_t value, size_t usual = 0) {
    return add(name, value == usual ? "" : std::to_string(value));
  }
  template <typename Enum> Attributes &word(std::string_view name, Enum value, Enum usual = {}) {
    return add(name, value == usual ? "" : std::string(enumName(value)));
  }

  std::string braced() const { return "{" + body_ + "}"; }
  /// With a blank in front; nothing if there are none.
  std::string suffix() const { return body_.empty() ? "" : " " + braced(); }

private:
  std::string body_;
};

template <typename Range, typename Print> std::string commaList(const Range &items, Print print) {
  std::string text;
  for (const auto &item : items)
    text.append(text.empty() ? "" : ", ").append(print(item));
  return text;
}

/// Empty for no items.
template <typename Range, typename Print> std::string bracketList(const Range &items, Print print) {
  return items.empty() ? "" : "[" + commaList(items, print) + "]";
}

/// A file, a composite type or a shared expression gets a statement of its own when it is first
/// printed. So a caller composes its statement first, and only then adds it to the output.
class ValuePrinter {
public:
  explicit ValuePrinter(std::string &out) : out_(out) {}

  /// Call it on every root before printing any, so that shared expressions are known.
  void countUses(const Expr *expr);

  /// Operations and columns are numbered in the order in which they are first named.
  std::string op(const Op *op);
  std::string column(const Column *column);
  std::string type(const Type *type);
  /// Empty for null.
  std::string expr(const Expr *expr) { return expr ? nested(expr, 0) : ""; }
  std::string call(const AggregateCall &call, const WindowCall *window = nullptr);
  /// Empty if it is unknown.
  std::string location(const Location &location);

  /// These are empty for an empty list.
  std::string columns(const Columns &list);
  std::string exprs(const Exprs &list);
  std::string sortKeys(const std::vector<SortKey> &keys);

private:
  std::string nested(const Expr *expr, size_t depth);
  std::string spell(const Expr *expr, size_t depth);
  std::string literal(const Literal &literal);
  std::string typeSuffix(const Type *type);
  /// Writes `<sigil>N = value`, and returns the name.
  std::string define(char sigil, size_t number, const std::string &value);

  std::string &out_;
  std::unordered_map<const Op *, size_t> ops_;
  std::unordered_map<const Column *, size_t> columns_;
  std::unordered_map<const Expr *, size_t> uses_;
  std::unordered_map<const Expr *, std::string> exprNames_;
  std::unordered_map<const Type *, std::string> typeNames_;
  std::unordered_map<std::string, std::string> fileNames_;
};

/// The `process` statement.
std::string printProcess(const Process &process, ValuePrinter &values);

} // namespace pleakc::pir
