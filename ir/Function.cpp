#include "ir/Function.h"

#include <mutex>
#include <unordered_map>
#include <vector>

namespace pleakc {
namespace {

const std::vector<Function> &knownFunctions() {
  static const std::vector<Function> functions = {
#define FUNCTION(id, name, arity, kind, syntax, nulls)                                             \
  {FunctionId::id, name, arity, FunctionKind::kind, Syntax::syntax, Nulls::nulls},
#include "ir/Functions.def"
  };
  return functions;
}

constexpr std::pair<std::string_view, FunctionId> functionAliases[] = {
    {"power", FunctionId::Power},       {"pow", FunctionId::Power},
    {"ceiling", FunctionId::Ceil},      {"log10", FunctionId::Log10},
    {"mod", FunctionId::Modulo},        {"variance", FunctionId::VarSamp},
    {"stddev", FunctionId::StddevSamp}, {"every", FunctionId::BoolAnd}};

} // namespace

const Function *Function::get(FunctionId id) { return &knownFunctions()[static_cast<size_t>(id)]; }

const Function *Function::find(std::string_view name, Syntax syntax, size_t arity) {
  auto takes = [&](const Function &f) { return f.arity < 0 || f.arity == static_cast<int>(arity); };
  for (const Function &function : knownFunctions())
    if (function.syntax == syntax && takes(function) && function.name == name)
      return &function;
  for (const auto &[alias, id] : functionAliases)
    if (syntax == Syntax::Call && alias == name && takes(*get(id)))
      return get(id);
  return nullptr;
}

const Function *Function::other(std::string_view name, FunctionKind kind, Syntax syntax,
                                Nulls nulls, bool isVolatile) {
  static std::mutex mutex;
  static std::unordered_map<std::string, Function> functions;
  std::string key{static_cast<char>(kind), static_cast<char>(syntax), static_cast<char>(nulls),
                  static_cast<char>(isVolatile)};
  Function function{FunctionId::Other, std::string(name), -1, kind, syntax, nulls, isVolatile};
  std::lock_guard lock(mutex);
  return &functions.try_emplace(key.append(name), std::move(function)).first->second;
}

} // namespace pleakc
