// The `validate` pass, which every command runs on a model.
#include "passes/validation/Validator.h"

#include "passes/protection/Holdings.h"

#include <fmt/core.h>

namespace pleakc::validation {
namespace {

void checkReusedNames(Validator &validator) {
  const Process &process = validator.process;
  const Holdings &holdings = validator.context.get<Holdings>();
  for (int datum = 0; datum < std::ssize(process.data); ++datum) {
    if (!holdings.isReused(datum))
      continue;
    const std::vector<int> &refs = process.data[datum].refs;
    Diagnostic &diagnostic = validator.context.diagnostics.warning(
        "name-reused", process.refs[refs.front()].location,
        validator.quote({datum}) + " names both a protected and a readable value");
    diagnostic.note(
        "it counts as visible wherever the readable one may be; give each its own name");
    for (int ref : refs)
      diagnostic.element(process.refs[ref].id);
  }
}

void runValidate(PassContext &context) {
  if (!context.module.process)
    return;
  Validator validator(context);
  checkTasks(validator);
  checkKeys(validator);
  checkChannels(validator);
  checkGroups(validator);
  checkOrigins(validator);
  checkReusedNames(validator);
  checkRuns(validator);
}

const RegisterPass
    validatePass({.name = "validate",
                  .summary = "Check a model's stereotypes and the runs of its process",
                  .run = runValidate});

} // namespace

Diagnostic &Validator::report(const char *code, int node, const Stereotype &use,
                              const std::string &text, Severity severity) {
  return context.diagnostics
      .report(severity, code, use.location.line > 0 ? use.location : process.nodes[node].location,
              fmt::format("{} {} {}", use.info().name, process.describe(node), text))
      .element(process.nodes[node].id);
}

Diagnostic &Validator::report(const char *code, const Group &group, const std::string &text,
                              Severity severity) {
  Diagnostic &diagnostic = context.diagnostics.report(
      severity, code, process.nodes[group.members.front()].location, group.describe() + " " + text);
  for (int member : group.members)
    diagnostic.element(process.nodes[member].id);
  return diagnostic;
}

std::string Validator::describeMember(int node) const {
  int participant = process.nodes[node].participant;
  return process.describe(node) + (participant == NoIndex || process.participants.size() == 1
                                       ? ""
                                       : " of " + process.participants[participant].name);
}

std::string counted(size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

const std::string *firstStranger(const std::vector<std::string> &some,
                                 const std::vector<std::string> &all) {
  for (const std::string &item : some)
    if (std::find(all.begin(), all.end(), item) == all.end())
      return &item;
  return nullptr;
}

} // namespace pleakc::validation
