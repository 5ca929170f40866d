// When a SELECT must be enclosed in another, and how shared expressions are computed there.
#include "backends/sql/Writer.h"
#include "ir/Walk.h"

#include <algorithm>

namespace pleakc::sql::printing {
namespace {

/// A deeper subquery becomes a CTE, so that a long chain reads from top to bottom.
constexpr unsigned deepestSubquery = 2;

/// Whether the text of `expr` has a subquery that its IR lacks: see Writer::withFieldNames.
bool namesRowFields(const Expr *expr) {
  const auto *call = dyn_cast<Call>(expr);
  return call &&
         std::any_of(call->operands().begin(), call->operands().end(), [&](const Expr *operand) {
           return readsFieldNames(call->function, operand->type());
         });
}

/// Calls `visit` once for each root and each edge of the graph.
template <typename Visit> void forEachUse(const Exprs &roots, Visit visit) {
  std::unordered_set<const Expr *> seen;
  for (Exprs pending = roots; !pending.empty();) {
    const Expr *expr = pending.back();
    pending.pop_back();
    visit(expr);
    if (!expr->operands().empty() && seen.insert(expr).second)
      pending.insert(pending.end(), expr->operands().begin(), expr->operands().end());
  }
}

} // namespace

Writer::NameScope::~NameScope() {
  for (auto &log = writer_.shadowed_; log.size() > size_; log.pop_back())
    if (auto &[expr, earlier] = log.back(); earlier)
      writer_.named_.find(expr)->second = std::move(*earlier);
    else
      writer_.named_.erase(expr);
}

void Writer::name(const Expr *expr, Term term) {
  const auto [entry, isNew] = named_.try_emplace(expr);
  shadowed_.emplace_back(expr, isNew ? std::nullopt : std::optional(entry->second));
  entry->second = std::move(term);
}

void Writer::enclose(Block &block, uint32_t user, bool fenced, const Exprs &computed) {
  Block outer;
  Selection selection;
  NamePool pool;
  auto add = [&](Term term, std::string_view wanted) {
    selection.terms.push_back(std::move(term));
    selection.names.push_back(dialect_.identifier(pool.take(wanted)));
  };
  for (const Column *column : block.columns)
    if (usage_.isLive(column, user)) {
      outer.columns.push_back(column);
      add(terms_.at(column), column->name);
    }
  outer.carried = block.carried;
  outer.carried.insert(outer.carried.end(), computed.begin(), computed.end());
  for (const Expr *expr : outer.carried)
    add(scalar(expr), "v");

  std::string text = render(block, selection);
  if (fenced && block.groupBy.empty() && block.stage != Block::Stage::Total && block.ending.empty())
    text.append(lineBreak).append(dialect_.fence());
  const std::string alias = takeName("q");
  if (level_ == 0 && block.nesting >= deepestSubquery) {
    definitions_.push_back(alias + " AS " + nested(text));
    outer.from = alias;
    outer.nesting = block.nesting;
  } else {
    outer.from = nested(text) + " AS " + alias;
    outer.nesting = block.nesting + 1;
  }
  for (size_t i = 0; i < selection.names.size(); ++i) {
    Term term{.text = alias + "." + selection.names[i], .level = level_};
    if (i < outer.columns.size())
      terms_[outer.columns[i]] = std::move(term);
    else
      name(outer.carried[i - outer.columns.size()], std::move(term));
  }
  block = std::move(outer);
}

bool Writer::repeatsCostlyTerm(const Block &block, const Exprs &exprs, uint32_t user,
                               bool keepsColumns) const {
  std::unordered_map<const Column *, unsigned> uses;
  for (const Column *column : block.columns)
    if (!terms_.at(column).isCheap())
      uses[column] = keepsColumns && user != atTheEnd && usage_.isLive(column, user + 1);
  if (uses.empty())
    return false;
  bool repeats = false;
  std::unordered_set<const Expr *> seen;
  auto count = [&](const Column *column, unsigned times) {
    if (const auto found = uses.find(column); found != uses.end())
      repeats |= (found->second += times) > 1;
  };
  forEachUse(exprs, [&](const Expr *expr) {
    if (const Column *column = expr->asColumn())
      count(column, 1);
    else if (!seen.insert(expr).second || isa<Subquery>(expr))
      for (const Column *inner : expr->freeColumns())
        count(inner, 2);
  });
  return repeats;
}

void Writer::admit(Block &block, Block::Stage latest, const Exprs &exprs, uint32_t user,
                   bool keepsColumns) {
  // Inside a subquery, an aggregate, a window call or a grouped expression would lose its meaning.
  bool entersSubquery = false;
  if (block.stage != Block::Stage::Rows && block.stage <= latest)
    forEachUse(exprs, [&](const Expr *expr) {
      if (isa<Subquery>(expr) || namesRowFields(expr) || expr->treeSize() > largestPlainTree)
        for (const Column *column : expr->freeColumns())
          if (const auto found = terms_.find(column); found != terms_.end())
            entersSubquery |= !found->second.isColumn();
    });
  const bool repeats = repeatsCostlyTerm(block, exprs, user, keepsColumns);
  if (block.stage > latest || entersSubquery || repeats)
    enclose(block, user, repeats || block.stage == Block::Stage::Volatile);
}

std::vector<SharedExpr> Writer::sharedIn(const SharingProblem &problem,
                                         Evaluation evaluation) const {
  return findShared(problem, evaluation, dialect_,
                    [&](const Expr *expr) { return named_.contains(expr); });
}

void Writer::share(Block &block, const SharingProblem &problem, uint32_t user) {
  const std::vector<SharedExpr> shared = sharedIn(problem, Evaluation::Eager);
  if (!shared.empty() && block.stage != Block::Stage::Rows)
    enclose(block, user);
  std::vector<SharedExpr> carried;
  for (auto next = shared.begin(); next != shared.end();) {
    const unsigned layer = next->layer;
    std::erase_if(carried, [&](const SharedExpr &old) { return old.lastLayer <= layer; });
    block.carried.clear();
    for (const SharedExpr &old : carried)
      block.carried.push_back(old.expr);
    Exprs computed;
    for (; next != shared.end() && next->layer == layer; ++next) {
      computed.push_back(next->expr);
      carried.push_back(*next);
    }
    enclose(block, user, true, computed);
  }
  block.carried.clear();
}

Terms Writer::project(Block &block, const Exprs &exprs, uint32_t user) {
  // A select list is evaluated before LIMIT drops rows, so only a renaming may go there.
  const bool renames = std::all_of(exprs.begin(), exprs.end(),
                                   [](const Expr *expr) { return isa<ColumnRef, Literal>(expr); });
  admit(block, renames ? Block::Stage::Limited : Block::Stage::Sorted, exprs, user, false);
  const NameScope scope(*this);
  share(block, {exprs}, user);
  if (std::any_of(exprs.begin(), exprs.end(),
                  [](const Expr *expr) { return expr->traits().hasVolatile; }))
    block.stage = Block::Stage::Volatile;
  return scalars(exprs);
}

} // namespace pleakc::sql::printing
